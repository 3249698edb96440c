cmake_minimum_required(VERSION 3.18...3.31)
project(mipvrp LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(MIPVRP_SANITIZE "Build the kernels with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# Each folder of C++ under mipvrp/kernels becomes the extension mipvrp.kernels._<folder>.
foreach(kernel exact search simplex)
  file(GLOB sources CONFIGURE_DEPENDS mipvrp/kernels/${kernel}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  nanobind_add_module(_${kernel} NOMINSIZE ${sources})
  target_link_libraries(_${kernel} PRIVATE Threads::Threads)
  if(NOT MSVC)
    # Fused multiply-add would make results depend on the CPU.
    target_compile_options(_${kernel} PRIVATE -Wall -Wextra -ffp-contract=off)
  endif()
  if(MIPVRP_SANITIZE)
    target_compile_options(_${kernel} PRIVATE -O1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(_${kernel} PRIVATE -fsanitize=address,undefined)
  endif()
  install(TARGETS _${kernel} LIBRARY DESTINATION mipvrp/kernels)
endforeach()
