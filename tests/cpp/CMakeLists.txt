# One program for each SIMD level that this machine can run.
find_path(TSEXTEND_DOCTEST_DIR doctest/doctest.h)
if(NOT TSEXTEND_DOCTEST_DIR)
  message(FATAL_ERROR "The C++ tests need doctest: install it (Debian's doctest-dev, Homebrew's "
                      "doctest), or set TSEXTEND_DOCTEST_DIR to the folder that holds doctest/")
endif()
include_directories(SYSTEM ${TSEXTEND_DOCTEST_DIR})
include(CheckCXXSourceRuns)

add_library(test_main OBJECT main.cpp)
target_compile_options(test_main PRIVATE -O0)
file(GLOB sources CONFIGURE_DEPENDS test_*.cpp)

set(feature_avx2 avx2)
set(feature_avx512 avx512bw)
foreach(level IN LISTS TSEXTEND_LEVELS)
  if(feature_${level})
    check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"${feature_${level}}\"); }"
                          TSEXTEND_RUNS_${level})
    if(NOT TSEXTEND_RUNS_${level})
      continue()
    endif()
  endif()
  add_executable(tests_${level} ${sources})
  set_target_properties(tests_${level} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(tests_${level} PRIVATE ${flags_${level}} -O1 -ffp-contract=off)
  target_link_libraries(tests_${level} PRIVATE test_main ${core_${level}})
  add_test(NAME ${level} COMMAND tests_${level})
  # The longest series take most of the time, and go through the same kernels.
  set(widest ${level})
endforeach()
add_test(NAME long_series COMMAND tests_${widest} --no-skip --test-suite=long)
