add_folder_library(bridge . PkgConfig::fmt Threads::Threads)
target_link_libraries(bridge PRIVATE PkgConfig::spdlog PkgConfig::tomlplusplus PkgConfig::sqlite3)
set_source_files_properties(version.cpp PROPERTIES
                            COMPILE_DEFINITIONS PANELBRIDGE_VERSION="${PROJECT_VERSION}")
