# Writes to OUTPUT the C++ source of page_file(), holding each of FILES as a string.
foreach(path ${FILES})
  get_filename_component(name ${path} NAME)
  file(READ ${path} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND cases "  if (name == \"${name}\") return \"${escaped}\";\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"mappings/web/page_files.hpp\"

std::optional<std::string_view> panelbridge::web::page_file(std::string_view name) {
${cases}  return std::nullopt;
}
")
