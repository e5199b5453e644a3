# Makes a library of every source below FOLDER. Further arguments are the libraries it uses.
function(add_folder_library name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

# Lists the names of the folders directly below PARENT.
function(list_folders result parent)
  file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${parent} ${parent}/*)
  list(FILTER entries EXCLUDE REGEX "\\.")
  set(${result} ${entries} PARENT_SCOPE)
endfunction()
