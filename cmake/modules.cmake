# The Python modules.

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
  target_link_libraries(${module} PRIVATE bindings ${core_${level}})
  export_only(${module} PyInit_${module})
  install(TARGETS ${module} DESTINATION tsextend)
endforeach()
