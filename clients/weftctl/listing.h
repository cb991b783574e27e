#pragma once

#include <string>
#include <vector>

namespace weft::ctl {

/// One reply to `/server/list`.
struct AddressInfo {
  std::string address, kind, types, usage, range, unit, description;

  /// Whether it reads a file that the server holds.
  [[nodiscard]] bool loads_file() const { return range.starts_with("a file") && !address.ends_with("/save"); }
};

/// A line for each address, however long.
std::string plain_listing(const std::vector<AddressInfo>& rows);
/// The same words, in lines of at most `width` characters.
std::string fitted_listing(const std::vector<AddressInfo>& rows, size_t width);

}  // namespace weft::ctl
