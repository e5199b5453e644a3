#include "tests/support/files.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace panelbridge::test {
namespace {

namespace fs = std::filesystem;

fs::path build_dir() { return fs::read_symlink("/proc/self/exe").parent_path().parent_path(); }

}  // namespace

TempDir::TempDir() : path_(fs::temp_directory_path() / "panelbridge-test-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
}

TempDir::~TempDir() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string TempDir::path(std::string_view name) const { return fs::path(path_) / name; }

std::string TempDir::write(std::string_view name, std::string_view text) const {
  const fs::path file = path(name);
  fs::create_directories(file.parent_path());
  if (!(std::ofstream(file, std::ios::binary) << text << std::flush)) {
    throw std::runtime_error("cannot write " + file.string());
  }
  return file;
}

std::string contents_of(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::string binary_path() {
  const char* chosen = std::getenv("PANELBRIDGE_BINARY");
  return chosen != nullptr ? fs::absolute(chosen) : build_dir() / "panelbridge";
}

// Asks CMake's cache, since a path compiled in would keep checkouts from sharing a compiler cache.
std::string source_path(std::string_view relative) {
  constexpr std::string_view key = "CMAKE_HOME_DIRECTORY:INTERNAL=";
  std::istringstream cache(contents_of(build_dir() / "CMakeCache.txt"));
  for (std::string line; std::getline(cache, line);) {
    if (line.starts_with(key)) return fs::path(line.substr(key.size())) / relative;
  }
  throw std::runtime_error("CMakeCache.txt names no source folder");
}

}  // namespace panelbridge::test
