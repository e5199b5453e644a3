add_library(mappings INTERFACE)

list_folders(folders ${CMAKE_CURRENT_SOURCE_DIR})
foreach(folder ${folders})
  add_subdirectory(${folder})
  target_link_libraries(mappings INTERFACE ${folder}_view)
endforeach()
