#include "params/entry.h"

namespace weft {

std::string Entry::signature() const {
  std::string words;
  for (size_t i = 0; i < fields.size(); ++i) {
    if (i > 0) words += ' ';
    if (kind == Kind::kAction && i == required) words += '[';
    words += fields[i].label;
  }
  if (kind == Kind::kAction && required < fields.size()) words += ']';
  return is_list() ? words + "..." : words;
}

}  // namespace weft
