# CMake reads this after its own rules for the system, which it replaces.
set(CMAKE_CXX_ARCHIVE_CREATE "<CMAKE_AR> ar qcs <TARGET> <OBJECTS>")
set(CMAKE_CXX_ARCHIVE_FINISH "")
# zig makes no bundles for macOS, and Python loads a shared library just as well.
set(CMAKE_SHARED_MODULE_CREATE_CXX_FLAGS "-shared")
