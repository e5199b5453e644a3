#pragma once

#include <string>
#include <string_view>

namespace panelbridge::test {

// A new folder, removed with all that it holds.
class TempDir {
 public:
  TempDir();
  ~TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;

  const std::string& path() const { return path_; }
  std::string path(std::string_view name) const;

  // Returns the file's path. Makes the folders on the way to it.
  std::string write(std::string_view name, std::string_view text) const;

 private:
  std::string path_;
};

// Throws if the file cannot be read.
std::string contents_of(const std::string& path);

// $PANELBRIDGE_BINARY, or else the binary of the build that this test belongs to.
std::string binary_path();

// source_path("examples/config/rbh.toml")
std::string source_path(std::string_view relative);

}  // namespace panelbridge::test
