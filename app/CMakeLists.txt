folder_sources(sources .)
add_executable(panelbridge ${sources})
target_link_libraries(panelbridge PRIVATE bridge adapters mappings logic)
set_target_properties(panelbridge PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
