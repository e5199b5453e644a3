add_folder_library(home_assistant_view . bridge mqtt_view)
