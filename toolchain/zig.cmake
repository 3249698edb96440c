# Makes CMake compile with the clang that PyPI's ziglang holds. ZIG is its program, and ZIG_TARGET is zig's name for
# the system that will run the result.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ZIG ZIG_TARGET)

# Without `baseline`, zig would use every instruction of the processor that it runs on.
set(CMAKE_CXX_COMPILER "${ZIG}" c++ -mcpu=baseline)
set(CMAKE_CXX_COMPILER_TARGET ${ZIG_TARGET})
# zig compiles the system's libraries when it first links. For CMake's trial programs it would do so once more.
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
# Unlike other compilers, it keeps debugging information and frame pointers unless it is told otherwise.
set(CMAKE_CXX_FLAGS_INIT "-g0 -fomit-frame-pointer")
set(CMAKE_MODULE_LINKER_FLAGS_INIT "-s")

# The other tools are zig's too, since the machine may have none, or only those for another system.
set(CMAKE_AR "${ZIG}" CACHE FILEPATH "")
set(CMAKE_STRIP "" CACHE FILEPATH "")
set(CMAKE_USER_MAKE_RULES_OVERRIDE "${CMAKE_CURRENT_LIST_DIR}/zig_rules.cmake")
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
# CMake insists on this one for macOS, but does not call it for an extension.
set(CMAKE_INSTALL_NAME_TOOL "${ZIG}" CACHE FILEPATH "")
