add_folder_library(logic . bridge)
