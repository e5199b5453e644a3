file(GLOB page_files CONFIGURE_DEPENDS page/*.html page/*.css page/*.js page/*.svg)
add_custom_command(OUTPUT page_files.cpp
                   COMMAND ${CMAKE_COMMAND} "-DFILES=${page_files}" -DOUTPUT=page_files.cpp
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
                   DEPENDS ${page_files} embed.cmake
                   COMMENT "Embedding the status page" VERBATIM)

add_folder_library(web_view . bridge)
target_sources(web_view PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page_files.cpp)
target_link_libraries(web_view PRIVATE PkgConfig::libmicrohttpd PkgConfig::libcrypto)
