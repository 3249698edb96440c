cmake_minimum_required(VERSION 3.26...3.31)
project(mipvrp LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
option(MIPVRP_SANITIZE "Build the kernels with the address and undefined-behaviour sanitizers" OFF)

if(OTHER_PYTHON_HEADERS)
  include(toolchain/other_python.cmake)
else()
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
endif()
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

function(set_compile_options target)
  if(NOT MSVC)
    # Fused multiply-add would make results depend on the CPU.
    target_compile_options(${target} PRIVATE -Wall -Wextra -ffp-contract=off)
    # The hottest loops join their tests with `&`, to save branches.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-bitwise-instead-of-logical>)
  endif()
  if(MIPVRP_SANITIZE)
    target_compile_options(${target} PRIVATE -O1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endfunction()

# The C++ in a folder of kernels, less its bindings. It knows no Python, so wheels for two versions can share it.
function(add_kernel name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS mipvrp/kernels/${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "bindings[.]cpp$")
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC Threads::Threads)
  set_compile_options(${name})
endfunction()

# The files that match `pattern` become the extension `name` in the package's folder `destination`.
function(add_extension name pattern destination)
  file(GLOB sources CONFIGURE_DEPENDS ${pattern})
  # zig gives each extension its own C++ library, whose exceptions no other knows. In a domain of its own, each
  # translates them for Python itself.
  nanobind_add_module(${name} NOMINSIZE STABLE_ABI NB_DOMAIN mipvrp${name} ${sources})
  set_compile_options(${name})
  if(APPLE AND ZIG)
    # zig's linker cannot read nanobind's list of what Python will supply.
    set_target_properties(${name} PROPERTIES LINK_OPTIONS "LINKER:-undefined,dynamic_lookup;LINKER:-dead_strip")
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION ${destination})
  if(OTHER_PYTHON_HEADERS)
    set_target_properties(${name} PROPERTIES SUFFIX ${OTHER_PYTHON_SUFFIX})
  else()
    # Making the stub imports the extension.
    nanobind_add_stub(${name}_stub INSTALL_TIME MODULE ${name} PYTHON_PATH ${destination} OUTPUT ${destination}/${name}.pyi)
  endif()
endfunction()

foreach(kernel exact search simplex)
  add_kernel(${kernel})
  add_extension(_${kernel} mipvrp/kernels/${kernel}/*bindings.cpp mipvrp/kernels)
  target_link_libraries(_${kernel} PRIVATE ${kernel})
endforeach()
# Labelling and local search share the kinds of resource.
add_kernel(resources)
target_link_libraries(exact PUBLIC resources)
target_link_libraries(search PUBLIC resources)
add_extension(_labelling mipvrp/certificates/*.cpp mipvrp/certificates)
# nanobind 3.1 counts on <cstdio>, which neither the stable ABI nor zig's C++ library brings in.
if(ZIG AND TARGET nanobind-static-abi3)
  target_compile_options(nanobind-static-abi3 PUBLIC "SHELL:-include cstdio" -Wno-macro-redefined)
endif()

# Records which C++ was compiled, so that the machines of a cluster can be compared (mipvrp/runtime/builds.py).
file(GLOB_RECURSE compiled mipvrp/*.cpp mipvrp/*.hpp)
foreach(source IN LISTS compiled)
  file(READ ${source} text)
  string(SHA256 digest "${digest}${text}")
endforeach()
file(WRITE ${CMAKE_BINARY_DIR}/compiled.sha256 ${digest})
install(FILES ${CMAKE_BINARY_DIR}/compiled.sha256 DESTINATION mipvrp/kernels)
