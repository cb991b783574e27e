#include "clients/weftctl/listing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>

#include "base/text.h"
#include "clients/weftctl/terminal.h"

namespace weft::ctl {
namespace {

constexpr size_t kUsageColumns = 38;
constexpr size_t kKindColumns = 9;

std::string usage_of(const AddressInfo& row) {
  return printable(row.usage == "VALUE" ? row.address : row.address + " " + row.usage, SIZE_MAX);
}

/// The range, and the description.
std::string details_of(const AddressInfo& row) {
  const std::string unit = row.unit.find(';') == std::string::npos ? " " + row.unit : "";
  const std::string range = row.range.empty() ? "" : fmt::format("[{}] ", trim(row.range + unit));
  return printable(range + row.description, SIZE_MAX);
}

/// Adds spaces up to `columns` characters.
std::string padded(const std::string& text, size_t columns) {
  return text + std::string(columns - std::min(character_count(text), columns), ' ');
}

}  // namespace

std::string plain_listing(const std::vector<AddressInfo>& rows) {
  std::string text;
  for (const AddressInfo& row : rows) {
    text += fmt::format("{:<{}} {:<{}} {}\n", usage_of(row), kUsageColumns, printable(row.kind, SIZE_MAX),
                        kKindColumns, details_of(row));
  }
  return text;
}

std::string fitted_listing(const std::vector<AddressInfo>& rows, size_t width) {
  constexpr size_t kIndent = 4;
  constexpr size_t kNarrowest = 16;
  constexpr size_t kFewestDetailColumns = 50;
  width = std::max(width, kNarrowest);
  const size_t usage_columns = std::min(kUsageColumns, width - kKindColumns - 1);
  const size_t details_column = usage_columns + 1 + kKindColumns + 1;
  // In a wide terminal the details are a third column. In a narrow one they go below the address.
  const bool three_columns = width >= details_column + kFewestDetailColumns;
  const size_t indent = three_columns ? details_column : kIndent;

  std::string text;
  for (const AddressInfo& row : rows) {
    const std::string heading =
        padded(std::string(trim(usage_of(row))), usage_columns) + " " + printable(row.kind, SIZE_MAX);
    const size_t heading_columns = character_count(heading);
    const bool details_beside = three_columns && heading_columns < details_column;
    if (!details_beside)
      text += heading_columns <= width ? heading + '\n' : wrapped("", heading, kIndent, width);
    text += wrapped(padded(details_beside ? heading : "", indent), details_of(row), indent, width);
  }
  return text;
}

}  // namespace weft::ctl
