add_library(adapters STATIC registry.cpp)
target_link_libraries(adapters PUBLIC bridge)

list_folders(folders ${CMAKE_CURRENT_SOURCE_DIR})
foreach(folder ${folders})
  add_folder_library(${folder} ${folder} bridge PkgConfig::libcrypto)
  target_link_libraries(adapters PUBLIC ${folder})
endforeach()
