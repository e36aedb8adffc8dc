# The core. core_<level> is the library to link for a SIMD level.

# A unity build compiles each of these as one file, which takes about a gigabyte. Ninja would start
# one on every core, whatever the memory.
cmake_host_system_information(RESULT megabytes QUERY TOTAL_PHYSICAL_MEMORY)
math(EXPR jobs "1 + ${megabytes} / 2000")
set_property(GLOBAL APPEND PROPERTY JOB_POOLS large=${jobs})

function(add_objects target)
  add_library(${target} OBJECT ${ARGN})
  set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 0 JOB_POOL_COMPILE large)
endfunction()

function(add_core_objects target)
  add_objects(${target} ${ARGN})
  # By default Eigen takes 128 KiB of stack for each work array, which is all that some threads have.
  # The least limit that compiles is that of its 24 x 24 block under AVX-512.
  target_compile_definitions(
    ${target} PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE EIGEN_STACK_ALLOCATION_LIMIT=4608
                      POCKETFFT_NO_MULTITHREADING)
  target_include_directories(${target} SYSTEM PRIVATE ${eigen_headers} ${pocketfft_headers})
endfunction()

if(WIN32)
  set(system base/system/windows.cpp)
elseif(CMAKE_SYSTEM_NAME STREQUAL Linux)
  set(system base/system/linux.cpp base/system/cgroups.cpp)
else()
  set(system base/system/macos.cpp)
endif()
# The system's headers define macros such as `small` and `near`, so they get a library apart.
add_objects(system base/system/processor.cpp ${system})
# <cpuid.h> defines a macro __cpuid, which clashes with a function that <windows.h> declares.
set_source_files_properties(base/system/processor.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# These hold no kernels, and are compiled once, for the baseline. A file without lanes may still need
# its level: pocketfft would take half as long again at prime lengths.
set(any_level
    arma/model/models.cpp
    arma/model/standard_model.cpp
    base/runtime/machine.cpp
    base/runtime/parallel.cpp
    cycle/series/grid.cpp
    cycle/series/rows.cpp)
add_core_objects(any_level ${any_level})
target_compile_definitions(any_level PRIVATE TSEXTEND_ANY_LEVEL)
target_compile_options(any_level PRIVATE ${flags_unfused})

foreach(level IN LISTS levels)
  add_library(core_${level} INTERFACE)
  target_link_libraries(core_${level} INTERFACE Threads::Threads)
endforeach()

# Top folders go in groups, since each library takes seconds to read the standard headers. The
# largest come first, so that the cores finish together.
foreach(group arma_fit base_fft_mvn cycle engine_spectrum)
  string(REPLACE _ ";" patterns ${group})
  list(TRANSFORM patterns APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${patterns})
  list(FILTER sources EXCLUDE REGEX "^base/system/")
  list(REMOVE_ITEM sources ${any_level})
  # In arma, extended precision needs every rounding, and a row must not depend on its lane. fit
  # shares its templates.
  set(contraction ${flags_fused})
  if(group STREQUAL arma_fit)
    set(contraction ${flags_unfused})
  endif()
  foreach(level IN LISTS levels)
    add_core_objects(${group}_${level} ${sources})
    target_compile_options(${group}_${level} PRIVATE ${flags_${level}} ${contraction})
    # A native build runs its widest level. Its baseline serves only if the package is then used on
    # an older processor, so that level gives up some speed for a quicker build.
    if(TSEXTEND_LEVELS STREQUAL native AND level STREQUAL baseline AND "avx2" IN_LIST levels)
      target_compile_options(${group}_${level} PRIVATE ${flags_quick_to_compile})
    endif()
    target_sources(core_${level} INTERFACE $<TARGET_OBJECTS:${group}_${level}>)
  endforeach()
endforeach()

# Last, since the linker keeps the first copy of an inline function.
foreach(level IN LISTS levels)
  target_sources(core_${level} INTERFACE $<TARGET_OBJECTS:any_level> $<TARGET_OBJECTS:system>)
endforeach()

if(TSEXTEND_PYTHON)
  include(../cmake/modules.cmake)
endif()
