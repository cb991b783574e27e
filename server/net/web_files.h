#pragma once

#include <optional>
#include <string_view>

#include "control/oscquery/http_resources.h"

namespace weft {

/// A file of the web client, which is built into the program. `name` is relative to clients/web.
std::optional<WebReply> web_file(std::string_view name);

}  // namespace weft
