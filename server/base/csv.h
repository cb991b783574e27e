#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace weft {

struct NumberRow {
  size_t line;
  std::vector<double> values;  ///< in the order in which the columns were asked for
};

/// Reads the named columns of a table of numbers as spreadsheets save one: separated by commas, semicolons
/// or tabs, quoted or not, with points or commas for decimals, titles above the header, empty rows, and
/// columns in any order and letter case. Other columns are ignored. The columns after the first `required`
/// may be missing or empty, and are then 0. Throws Refusal that names the line.
std::vector<NumberRow> read_number_table(std::string_view text, std::span<const std::string> columns,
                                         size_t required, size_t max_rows);

}  // namespace weft
