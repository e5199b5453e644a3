#include "bridge/config/points_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "bridge/config/csv.hpp"
#include "bridge/config/encoding.hpp"

namespace panelbridge {
namespace {

constexpr std::size_t max_errors = 100;
constexpr std::size_t header_search_bytes = 65536;

using Columns = std::map<std::string, std::size_t, std::less<>>;

// "Device Class", "device-class" and "deviceClass" are one column.
std::string simplified(std::string_view title) {
  std::string letters = to_lower(title);
  std::erase_if(letters, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  return letters == "class" ? "deviceclass" : letters;
}

Words known_columns() {
  Words known{"point"};
  for (const auto& field : override_texts) known.emplace_back(field.key);
  for (const auto& field : override_flags) known.emplace_back(field.key);
  return known;
}

bool is_header(const CsvRow& row) {
  return row.cells.size() > 1 &&
         std::ranges::any_of(row.cells, [](const CsvCell& cell) { return simplified(cell.text) == "point"; });
}

// The separator is the one that yields a header.
std::vector<CsvRow> rows_from_header(std::string_view text) {
  for (const char separator : {',', ';', '\t', '|'}) {
    if (std::ranges::none_of(read_csv(text.substr(0, header_search_bytes), separator), is_header)) continue;
    std::vector<CsvRow> rows = read_csv(text, separator);
    rows.erase(rows.begin(), std::ranges::find_if(rows, is_header));
    return rows;
  }
  return {};
}

std::optional<bool> parse_flag(std::string_view text) {
  const std::string word = to_lower(text);
  if (contains({"yes", "y", "true", "1", "x", "on"}, word)) return true;
  if (contains({"no", "n", "false", "0", "off"}, word)) return false;
  return {};
}

class Sheet {
 public:
  Sheet(const std::string& name, PointsFile& file) : name_(name), file_(file) {}

  void read_header(const CsvRow& header) {
    width_ = header.cells.size();
    Words missing = known_columns();
    std::vector<const CsvCell*> others;
    for (std::size_t index = 0; index < header.cells.size(); ++index) {
      const CsvCell& cell = header.cells[index];
      const auto is_this = [&](const std::string& known) {
        return simplified(known) == simplified(cell.text);
      };
      if (const auto known = std::ranges::find_if(missing, is_this); known != missing.end()) {
        columns_[*known] = index;
        missing.erase(known);
      } else if (std::ranges::any_of(known_columns(), is_this)) {
        error(header, cell.column, fmt::format("there are two columns {}; remove one", printable(cell.text)));
      } else {
        others.push_back(&cell);
      }
    }
    // Other columns are the installer's own, unless one looks like a slip of the pen.
    for (const CsvCell* cell : others) {
      if (const auto guess = closest(cell->text, missing); guess && cell->text.size() + 1 >= guess->size()) {
        error(header, cell->column,
              fmt::format("unknown column {}; did you mean {}?", printable(cell->text), *guess));
      }
    }
    if (columns_.size() < 2) error(header, 1, "no column can be used; add one of " + join(missing, ", "));
  }

  void read_row(const CsvRow& row) {
    if (row.has_open_quote)
      return error(row, row.cells.back().column, "a quote opens here and never closes; add the other one");
    if (is_header(row) || (row.cells.front().text.starts_with('#') && columns_.at("point") == 0)) return;
    if (row.cells.size() > width_) {
      return error(row, row.cells[width_].column,
                   "the row has more cells than the header; put quotes round text that holds the separator");
    }
    PointsRow read{.line = row.line};
    for (const auto& field : override_texts) {
      if (const CsvCell* cell = find(row, field.key)) read.wish.*field.member = cell->text;
    }
    for (const auto& field : override_flags) {
      const CsvCell* cell = find(row, field.key);
      if (!cell) continue;
      read.wish.*field.member = parse_flag(cell->text);
      if (!(read.wish.*field.member)) {
        error(
            row, cell->column,
            fmt::format(R"({}: "{}" is not understood; write yes or no)", field.key, printable(cell->text)));
      }
    }
    if (const CsvCell* point = find(row, "point")) {
      read.point = point->text;
      file_.rows.push_back(std::move(read));
    } else if (read.wish != Override{}) {
      error(row, 1, "the row names no point; fill in its point column, as in zone/3");
    }
  }

 private:
  const CsvCell* find(const CsvRow& row, std::string_view column) const {
    const auto found = columns_.find(column);
    if (found == columns_.end() || found->second >= row.cells.size() || row.cells[found->second].text.empty())
      return nullptr;
    return &row.cells[found->second];
  }

  void error(const CsvRow& row, std::size_t column, std::string message) {
    if (file_.errors.size() < max_errors)
      file_.errors.push_back({name_, row.line, column, std::move(message)});
  }

  const std::string& name_;
  PointsFile& file_;
  Columns columns_;
  std::size_t width_ = 0;
};

}  // namespace

PointsFile read_points_file(const std::string& name, std::string_view content, const std::string& encoding) {
  const auto refuse = [&](std::size_t line, std::string message) {
    return PointsFile{{}, {{name, line, 1, std::move(message)}}};
  };
  if (content.starts_with("PK\x03\x04") || content.starts_with("\xD0\xCF\x11\xE0")) {
    return refuse(1, "this is a workbook; save the sheet as CSV UTF-8");
  }
  const auto text = decode_text(content, encoding);
  if (!text) {
    return refuse(
        first_foreign_line(content),
        encoding.empty()
            ? R"(the file is not UTF-8 but in a legacy code page; save it as CSV UTF-8, or name the code page beside points_file, as in encoding = "windows-1252")"
            : fmt::format("the file is not valid {}; correct the encoding setting, or save it as CSV UTF-8",
                          printable(encoding)));
  }
  const std::vector<CsvRow> rows = rows_from_header(*text);
  if (rows.empty())
    return refuse(1, "no header was found; start with a row such as point,name,device_class,area");
  PointsFile file;
  Sheet sheet(name, file);
  sheet.read_header(rows.front());
  if (file.errors.empty())
    std::for_each(rows.begin() + 1, rows.end(), [&](const CsvRow& row) { sheet.read_row(row); });
  return file;
}

}  // namespace panelbridge
