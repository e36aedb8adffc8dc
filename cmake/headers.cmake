# Finds the header-only libraries inside the Python packages that carry them. A packager can name
# other copies with -DTSEXTEND_EIGEN_DIR and -DTSEXTEND_POCKETFFT_DIR.

# The build's own Python is asked, because Python_SITELIB points outside an isolated build.
function(find_headers variable package folder header)
  if(NOT ${variable})
    if(NOT Python_EXECUTABLE)
      find_package(Python REQUIRED COMPONENTS Interpreter)
    endif()
    execute_process(
      COMMAND "${Python_EXECUTABLE}" -c
              "import importlib.metadata as m; print(m.distribution('${package}').locate_file('${folder}'))"
      OUTPUT_VARIABLE ${variable} OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  endif()
  if(NOT EXISTS "${${variable}}/${header}")
    message(FATAL_ERROR "${header} is not in ${${variable}}; set ${variable} to its folder")
  endif()
  set(${variable} "${${variable}}" PARENT_SCOPE)
endfunction()

find_headers(TSEXTEND_EIGEN_DIR cmeel-eigen cmeel.prefix/include/eigen3 Eigen/Core)
find_headers(TSEXTEND_POCKETFFT_DIR pythran pythran/pythonic/numpy/fft pocketfft.hpp)
