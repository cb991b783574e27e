#include "net/web_files.h"

#include <filesystem>
#include <map>

namespace weft {

std::optional<WebReply> web_file(std::string_view name) {
  static const std::map<std::string_view, std::string_view> files = {
#include "web_files.inc"
  };
  static const std::map<std::string, std::string> types = {
      {".html", "text/html"}, {".css", "text/css"}, {".js", "text/javascript"}, {".svg", "image/svg+xml"}};
  const auto file = files.find(name.empty() ? "index.html" : name);
  if (file == files.end()) return std::nullopt;
  return WebReply{200, types.at(std::filesystem::path(file->first).extension()) + "; charset=utf-8",
                  std::string(file->second)};
}

}  // namespace weft
