#include "base/csv.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/assert.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/warnings.h"

namespace weft {
namespace {

using Cells = std::vector<std::string>;

/// Takes a record off the front of `rest`. A quoted cell may hold separators and line ends.
Cells take_record(std::string_view& rest, char separator, size_t& line) {
  Cells cells(1);
  bool quoted = false;
  for (++line; !rest.empty(); rest.remove_prefix(1)) {
    const char c = rest[0];
    if (c == '\n' && !quoted) break;
    line += static_cast<size_t>(c == '\n');
    if (quoted && rest.starts_with("\"\"")) {
      cells.back() += '"';
      rest.remove_prefix(1);
    } else if (c == '"' && (quoted || trim(cells.back()).empty())) {
      quoted = !quoted;
    } else if (c == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += c;
    }
  }
  if (quoted) throw Refusal(Fault::kFile, "a quote is still open at the end of the file");
  rest.remove_prefix(std::min<size_t>(1, rest.size()));
  for (std::string& cell : cells) cell = std::string(trim(cell));
  return cells;
}

class TableReader {
 public:
  TableReader(std::string_view text, std::span<const std::string> columns, size_t required)
      : rest_(text), columns_(columns), required_(required) {
    WEFT_ASSERT(required <= columns.size());
  }

  std::vector<NumberRow> read(size_t max_rows) {
    find_header();
    std::vector<NumberRow> rows;
    while (!rest_.empty()) {
      const Cells cells = take_record(rest_, separator_, line_);
      const auto is_empty = [](const std::string& cell) { return cell.empty(); };
      if (holds_no_data(cells, rows.empty())) continue;
      if (cells.size() > header_cells_ &&
          !std::all_of(cells.begin() + static_cast<ptrdiff_t>(header_cells_), cells.end(), is_empty)) {
        throw Refusal(Fault::kFile,
                      "line {} has {} cells, and the header has {}; a decimal comma needs quotes", line_,
                      cells.size(), header_cells_);
      }
      if (rows.size() == max_rows) throw Refusal(Fault::kLimit, "it has more than {} rows", max_rows);
      NumberRow& row = rows.emplace_back(NumberRow{line_});
      for (size_t i = 0; i < columns_.size(); ++i)
        row.values.push_back(
            parse_cell(cell_of_column_[i] < cells.size() ? cells[cell_of_column_[i]] : "", i));
    }
    return rows;
  }

 private:
  /// For each wanted column, the index of the cell that holds its name, or SIZE_MAX.
  [[nodiscard]] std::vector<size_t> locate_columns(const Cells& cells) const {
    std::vector<size_t> cell_of_column(columns_.size(), SIZE_MAX);
    for (size_t i = cells.size(); i-- > 0;) {
      const auto column = std::find(columns_.begin(), columns_.end(), lower_case(cells[i]));
      if (column != columns_.end()) cell_of_column[column - columns_.begin()] = i;
    }
    return cell_of_column;
  }

  /// True for an empty row, a comment, a repeated header, or a row of units just below the header. A comment
  /// starts with "# ", so that a spreadsheet's `#N/A` is not taken for one.
  [[nodiscard]] bool holds_no_data(const Cells& cells, bool first) const {
    const std::string all = join(cells, "");
    const bool units = first && all.find_first_of("0123456789#") == std::string::npos;
    return all.empty() || all.starts_with("# ") || units || locate_columns(cells) == cell_of_column_;
  }

  void find_header() {
    constexpr size_t kMaxTitleLines = 50;
    std::vector<std::string> missing(columns_.begin(), columns_.begin() + static_cast<ptrdiff_t>(required_));
    for (const std::string_view line : split_lines(rest_.substr(0, 65536))) {
      if (++line_ > kMaxTitleLines) break;
      rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
      if (std::count(line.begin(), line.end(), '"') % 2 != 0) continue;
      for (const char separator : {',', ';', '\t', '|'}) {
        std::string_view record = line;
        size_t ignored = 0;
        const Cells cells = take_record(record, separator, ignored);
        cell_of_column_ = locate_columns(cells);
        std::vector<std::string> absent;
        for (size_t i = 0; i < required_; ++i) {
          if (cell_of_column_[i] == SIZE_MAX) absent.push_back(columns_[i]);
        }
        if (absent.empty()) return use_header(cells, separator);
        if (absent.size() < missing.size()) missing = absent;
      }
    }
    throw Refusal(Fault::kFile, "it has no header row with the column{} {}", missing.size() == 1 ? "" : "s",
                  join(missing, ", "));
  }

  void use_header(const Cells& cells, char separator) {
    separator_ = separator;
    header_cells_ = cells.size();
    for (const std::string& cell : cells) {
      if (cell.empty() || std::ranges::count(columns_, lower_case(cell)) > 0) continue;
      const WarningPlace place(fmt::format("line {}, column '{}'", line_, printable(cell, 40)));
      warn("it is ignored; the columns are {}", join(columns_, ", "));
    }
    for (const std::string& column : columns_) {
      if (std::count_if(cells.begin(), cells.end(),
                        [&](const std::string& cell) { return lower_case(cell) == column; }) > 1) {
        throw Refusal(Fault::kFile, "line {}: there are two columns called {}", line_, column);
      }
    }
  }

  double parse_cell(const std::string& cell, size_t column) {
    if (cell.empty() && column >= required_) return 0;
    std::string word = cell;
    if (word.starts_with('\'')) word.erase(0, 1);  // a spreadsheet's mark for a number kept as text
    if (word.starts_with("\u2212")) word.replace(0, 3, "-");
    if (word.size() > 2 && word.starts_with('(') && word.ends_with(')'))
      word = '-' + word.substr(1, word.size() - 2);
    if (word.ends_with('-')) std::rotate(word.begin(), word.end() - 1, word.end());
    const size_t decimal_at = word.find_first_of(".,");
    if (decimal_at != std::string::npos) {
      // A file that has both points and commas in its numbers is ambiguous: one may separate thousands.
      if (decimal_mark_ != 0 && decimal_mark_ != word[decimal_at]) {
        throw Refusal(Fault::kFile, "line {}: {} is '{}', but earlier numbers have '{}' for decimals", line_,
                      columns_[column], printable(cell, 40), decimal_mark_);
      }
      decimal_mark_ = std::exchange(word[decimal_at], '.');
    }
    const std::optional<double> value = parse_number(word);
    if (!value || !std::isfinite(*value)) {
      throw Refusal(Fault::kFile, "line {}: {} must be a plain number, not '{}'", line_, columns_[column],
                    printable(cell, 40));
    }
    return *value;
  }

  std::string_view rest_;
  std::span<const std::string> columns_;
  size_t required_;
  size_t line_ = 0;
  char separator_ = ',';
  char decimal_mark_ = 0;
  size_t header_cells_ = 0;
  std::vector<size_t> cell_of_column_;
};

}  // namespace

std::vector<NumberRow> read_number_table(std::string_view text, std::span<const std::string> columns,
                                         size_t required, size_t max_rows) {
  return TableReader(text, columns, required).read(max_rows);
}

}  // namespace weft
