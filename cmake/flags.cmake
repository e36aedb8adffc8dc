# The compiler's settings, and the lists of flags that targets choose from.

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang|IntelLLVM" AND (WIN32 OR NOT CMAKE_CXX_COMPILER_ID STREQUAL GNU))
  # Visual C++ has no vector types, and GCC for Windows does not align them on the stack.
  message(FATAL_ERROR "tsextend needs clang, or GCC outside Windows, and not ${CMAKE_CXX_COMPILER_ID}. "
                      "On Windows, add \"C++ Clang tools for Windows\" in the Visual Studio Installer, "
                      "and unset CXX and CMAKE_GENERATOR_TOOLSET.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# Link-time optimisation would mix code that is compiled for different CPUs.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

# Sets a variable to flags in GCC's spelling, which clang-cl takes behind a prefix.
function(set_flags variable)
  if(MSVC)
    list(TRANSFORM ARGN PREPEND /clang:)
  endif()
  set(${variable} ${ARGN} PARENT_SCOPE)
endfunction()

set_flags(flags_always -Wall -Wextra -Wno-psabi -fno-math-errno)
set_flags(flags_fused -ffp-contract=fast)
set_flags(flags_unfused -ffp-contract=off)
set_flags(flags_quick_to_compile -O1)
set(avx2 -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
set_flags(flags_avx2 ${avx2})
set_flags(flags_avx512 ${avx2} -mavx512f -mavx512dq -mavx512bw -mavx512vl)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 takes the deliberately undefined operands in its own intrinsics for mistakes.
  list(APPEND flags_avx512 -Wno-uninitialized -Wno-maybe-uninitialized)
endif()

add_compile_options(${flags_always})
if(WIN32)
  add_compile_definitions(NOMINMAX _CRT_SECURE_NO_WARNINGS)
endif()
if(MINGW)
  # clang reports 1002. Eigen then works round a fault of old GCCs, and its AVX-512 does not compile.
  add_compile_options(-U__GXX_ABI_VERSION -D__GXX_ABI_VERSION=1004)
endif()
if(TSEXTEND_SANITIZE)
  add_compile_options(-fsanitize=${TSEXTEND_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=${TSEXTEND_SANITIZE})
endif()
