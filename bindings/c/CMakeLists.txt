# With add_subdirectory, this gives the targets stepgraph::shared and stepgraph::static.
# On its own, it also builds the example and the tests. Cargo has to build the libraries first.
cmake_minimum_required(VERSION 3.21)
project(stepgraph C CXX)

set(STEPGRAPH_LIBRARY_DIR "${CMAKE_CURRENT_SOURCE_DIR}/../../target/release"
    CACHE PATH "Where `cargo build -p stepgraph-c` put the libraries")
# Rust gives a DLL no prefix, whereas CMake expects one under MinGW.
set(archive "${STEPGRAPH_LIBRARY_DIR}/${CMAKE_STATIC_LIBRARY_PREFIX}stepgraph_c")
if(WIN32)
    set(shared "${STEPGRAPH_LIBRARY_DIR}/stepgraph_c.dll")
else()
    set(shared "${archive}${CMAKE_SHARED_LIBRARY_SUFFIX}")
endif()
if(NOT EXISTS "${shared}")
    message(FATAL_ERROR "There is no library in ${STEPGRAPH_LIBRARY_DIR}. "
        "Run `cargo build --release -p stepgraph-c`, or set STEPGRAPH_LIBRARY_DIR.")
endif()

add_library(stepgraph::shared SHARED IMPORTED GLOBAL)
set_target_properties(stepgraph::shared PROPERTIES
    IMPORTED_LOCATION "${shared}"
    IMPORTED_IMPLIB "${archive}.dll${CMAKE_STATIC_LIBRARY_SUFFIX}"
    IMPORTED_NO_SONAME ON
    INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_SOURCE_DIR}/include")

find_package(Threads REQUIRED)
if(WIN32)
    set(system_libraries advapi32 bcrypt ntdll userenv ws2_32)
else()
    set(system_libraries Threads::Threads ${CMAKE_DL_LIBS} m)
endif()
add_library(stepgraph::static STATIC IMPORTED GLOBAL)
set_target_properties(stepgraph::static PROPERTIES
    IMPORTED_LOCATION "${archive}${CMAKE_STATIC_LIBRARY_SUFFIX}"
    INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_SOURCE_DIR}/include"
    INTERFACE_LINK_LIBRARIES "${system_libraries}")

if(PROJECT_IS_TOP_LEVEL)
    enable_testing()
    include(tests/tests.cmake)
endif()
