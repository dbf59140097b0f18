option(STEPGRAPH_VALGRIND "Run the tests under valgrind" OFF)
if(STEPGRAPH_VALGRIND)
    # Not "possible" leaks: Rust's hash tables point into the middle of their blocks, so those of
    # the built-in schema, which stay for the life of the process, always count as such.
    set(runner valgrind --quiet --error-exitcode=99 --num-callers=50 --leak-check=full
        --show-leak-kinds=definite,indirect --errors-for-leak-kinds=definite,indirect)
endif()

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
if(NOT MSVC)
    add_compile_options(-Wall -Wextra -Wpedantic -Werror)
endif()

set(repository "${CMAKE_CURRENT_LIST_DIR}/../../..")
set(aircraft "${repository}/examples/aircraft.stp")

function(stepgraph_test name source library)
    add_executable(${name} "${source}")
    target_link_libraries(${name} PRIVATE ${library})
    add_test(NAME ${name} COMMAND ${runner} ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${name}> "${aircraft}" ${ARGN})
endfunction()

stepgraph_test(example example/main.cpp stepgraph::shared "${CMAKE_BINARY_DIR}/scratch")
stepgraph_test(contract tests/contract.c stepgraph::static)

# The manual's program is its one block of C.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${repository}/docs/c.md")
file(READ "${repository}/docs/c.md" manual)
string(REGEX MATCH "```c\n([^`]*)```" block "${manual}")
file(WRITE "${CMAKE_BINARY_DIR}/manual.c" "${CMAKE_MATCH_1}")
add_executable(manual "${CMAKE_BINARY_DIR}/manual.c")
target_link_libraries(manual PRIVATE stepgraph::shared)
add_test(NAME manual COMMAND manual "${aircraft}")
set_tests_properties(manual PROPERTIES
    PASS_REGULAR_EXPRESSION "^Two-seat trainer\n.*\"id\":\"RIB\",\"name\":\"Wing rib\",\"quantity\":18")
