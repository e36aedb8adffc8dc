cmake_minimum_required(VERSION 3.20...4.0)
project(tsextend LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# Link-time optimisation would mix code that is compiled for different CPUs.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)
include(cmake/headers.cmake)

set(default_levels baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES arm)
  list(APPEND default_levels avx2 avx512)
endif()
set(TSEXTEND_LEVELS "${default_levels}" CACHE STRING "The SIMD levels to build; baseline is needed")
set(TSEXTEND_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

add_compile_options(-Wall -Wextra -Wno-psabi -fno-math-errno)
if(TSEXTEND_SANITIZE)
  add_compile_options(-fsanitize=${TSEXTEND_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=${TSEXTEND_SANITIZE})
endif()
include_directories(cpp)

set(flags_avx2 -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
set(flags_avx512 ${flags_avx2} -mavx512f -mavx512dq -mavx512bw -mavx512vl)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 takes the deliberately undefined operands in its own intrinsics for mistakes.
  list(APPEND flags_avx512 -Wno-uninitialized -Wno-maybe-uninitialized)
endif()

# Each folder is a library, which a unity build compiles as one file.
function(add_folder target folder)
  file(GLOB sources CONFIGURE_DEPENDS cpp/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/entry.cpp$")
  add_library(${target} OBJECT ${sources})
  set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# Under RTLD_GLOBAL, any other exported symbol would resolve to the first level that was loaded. The
# standard library's templates are exported whatever the visibility.
function(export_only target symbol)
  if(APPLE)
    target_link_options(${target} PRIVATE LINKER:-exported_symbol,_${symbol})
  else()
    file(CONFIGURE OUTPUT ${target}.map CONTENT "{ global: ${symbol}; local: *; };\n")
    target_link_options(${target} PRIVATE LINKER:--version-script=${PROJECT_BINARY_DIR}/${target}.map)
  endif()
endfunction()

add_folder(bindings bindings)
target_link_libraries(bindings PRIVATE pybind11::module)
target_compile_options(bindings PRIVATE -O1)

# Each level is a module of its own. In one library, the linker would merge the levels' copies of
# inline and template code, and wide instructions would leak into the baseline.
foreach(level IN LISTS TSEXTEND_LEVELS)
  string(REPLACE "_baseline" "" module _core_${level})
  pybind11_add_module(${module} NO_EXTRAS cpp/bindings/entry.cpp)
  target_compile_definitions(${module} PRIVATE TSEXTEND_ENTRY=PyInit_${module}
                                               TSEXTEND_LEVEL_${level})
  target_link_libraries(${module} PRIVATE bindings Threads::Threads)
  export_only(${module} PyInit_${module})
  install(TARGETS ${module} DESTINATION tsextend)

  foreach(folder arma base fft mvn spectrum)
    set(target ${folder}_${level})
    add_folder(${target} ${folder})
    # In arma, extended precision needs every rounding, and a row must not depend on its lane.
    target_compile_options(${target} PRIVATE ${flags_${level}}
                                             -ffp-contract=$<IF:$<STREQUAL:${folder},arma>,off,fast>)
    # By default Eigen takes 128 KiB of stack for each work array, which is all that some threads have.
    # The least limit that compiles is that of its 24 x 24 block under AVX-512.
    target_compile_definitions(
      ${target} PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE EIGEN_STACK_ALLOCATION_LIMIT=4608
                        POCKETFFT_NO_MULTITHREADING)
    target_include_directories(${target} SYSTEM PRIVATE ${TSEXTEND_EIGEN_DIR}
                                                        ${TSEXTEND_POCKETFFT_DIR})
    target_link_libraries(${module} PRIVATE ${target})
  endforeach()
endforeach()

list(GET TSEXTEND_LEVELS -1 widest)
add_executable(bench_lane_fft EXCLUDE_FROM_ALL bench/lane_fft.cpp)
target_compile_options(bench_lane_fft PRIVATE ${flags_${widest}} -ffp-contract=fast)
target_include_directories(bench_lane_fft SYSTEM PRIVATE ${TSEXTEND_POCKETFFT_DIR})
target_link_libraries(bench_lane_fft PRIVATE base_${widest} fft_${widest} Threads::Threads)
