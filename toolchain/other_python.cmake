# Sets what find_package(Python) would, for a Python that cannot run here: its headers are in OTHER_PYTHON_HEADERS, and
# on Windows the library to link is OTHER_PYTHON_LIBRARY.
find_package(Python REQUIRED COMPONENTS Interpreter)
set(Python_VERSION ${OTHER_PYTHON_VERSION})
set(Python_INCLUDE_DIRS ${OTHER_PYTHON_HEADERS})
foreach(target Python::Module Python::SABIModule)
  add_library(${target} INTERFACE IMPORTED)
  target_link_libraries(${target} INTERFACE ${OTHER_PYTHON_LIBRARY})
endforeach()
