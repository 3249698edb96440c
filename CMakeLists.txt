cmake_minimum_required(VERSION 3.18...3.31)
project(mipvrp LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(MIPVRP_SANITIZE "Build the kernels with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

function(set_compile_options target)
  if(NOT MSVC)
    # Fused multiply-add would make results depend on the CPU.
    target_compile_options(${target} PRIVATE -Wall -Wextra -ffp-contract=off)
  endif()
  if(MIPVRP_SANITIZE)
    target_compile_options(${target} PRIVATE -O1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endfunction()

# The C++ in `folder` becomes the extension `name` in the package's folder `destination`.
function(add_extension name folder destination)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  nanobind_add_module(${name} NOMINSIZE ${sources})
  target_link_libraries(${name} PRIVATE Threads::Threads)
  set_compile_options(${name})
  install(TARGETS ${name} LIBRARY DESTINATION ${destination})
  # Making the stub imports the extension. At install time a failure, as when cross-compiling, only leaves the stub out.
  nanobind_add_stub(${name}_stub INSTALL_TIME MODULE ${name} PYTHON_PATH ${destination} OUTPUT ${destination}/${name}.pyi)
endfunction()

foreach(kernel exact search simplex)
  add_extension(_${kernel} mipvrp/kernels/${kernel} mipvrp/kernels)
endforeach()
# Labelling and local search share the kinds of resource.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS mipvrp/kernels/resources/*.cpp)
add_library(resources STATIC ${sources})
set_target_properties(resources PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
set_compile_options(resources)
target_link_libraries(_exact PRIVATE resources)
target_link_libraries(_search PRIVATE resources)
add_extension(_labelling mipvrp/certificates mipvrp/certificates)

# Records which C++ was compiled, so that the machines of a cluster can be compared (mipvrp/runtime/builds.py).
file(GLOB_RECURSE compiled mipvrp/*.cpp mipvrp/*.hpp)
foreach(source IN LISTS compiled)
  file(READ ${source} text)
  string(SHA256 digest "${digest}${text}")
endforeach()
file(WRITE ${CMAKE_BINARY_DIR}/compiled.sha256 ${digest})
install(FILES ${CMAKE_BINARY_DIR}/compiled.sha256 DESTINATION mipvrp/kernels)
