#include "control/oscquery/http_resources.h"

#include "base/staged_file.h"
#include "base/text.h"
#include "control/oscquery/oscquery.h"

namespace weft {
namespace {

constexpr size_t kMaxWaitingRequests = 128;

/// Returns the file's name. It never replaces an earlier upload, which somebody may be playing.
std::string store_upload(const std::filesystem::path& state_folder, const std::filesystem::path& name,
                         const std::string& bytes) {
  std::error_code error;
  uintmax_t total = bytes.size();
  for (std::filesystem::directory_iterator item(state_folder / "uploads", error), end; item != end;
       item.increment(error)) {
    if (item->is_regular_file(error)) total += item->file_size(error);
  }
  if (total > limits::kMaxUploadFolderBytes) {
    throw Refusal(Fault::kLimit, "the state folder's uploads would pass {} MiB; delete some",
                  limits::kMaxUploadFolderBytes >> 20);
  }
  std::string file = "uploads/" + name.string();
  for (int number = 2; std::filesystem::exists(path_as_stored(state_folder, file), error); ++number) {
    file = fmt::format("uploads/{}-{}{}", name.stem().string(), number, name.extension().string());
  }
  write_file_whole(path_for_writing(state_folder, file, Trust::kNetwork), bytes);
  return file;
}

}  // namespace

WebReply WebReply::refusal(int status, const std::string& text) {
  return {status, "application/json", member_json("error", text)};
}

WebReply WebReply::refusal(const Refusal& refusal) {
  const std::map<Fault, int> statuses = {{Fault::kLimit, 413}, {Fault::kDenied, 403}, {Fault::kFile, 500}};
  return WebReply::refusal(statuses.contains(refusal.fault()) ? statuses.at(refusal.fault()) : 400,
                           refusal.what());
}

void HttpResources::get(const std::string& path, const std::string& query, const Respond& respond) {
  if (path.ends_with(".png")) return send_picture(path, respond);
  WebReply reply;
  try {
    const std::optional<std::string> json = query_json(tree_, commands_, engine_.frame(), path, query);
    reply = json ? WebReply{json->empty() ? 204 : 200, "application/json", *json}
                 : WebReply::refusal(404, "there is no address " + printable(path, 200));
  } catch (const Refusal& refusal) {
    reply = WebReply::refusal(refusal);
  }
  respond(std::move(reply));
}

void HttpResources::respond_later(std::function<WebReply()> work, const Respond& respond) {
  if (worker_.pending() >= kMaxWaitingRequests)
    return respond(WebReply::refusal(503, "too many requests are waiting"));
  const auto reply = std::make_shared<WebReply>();
  worker_.submit([work = std::move(work), reply] { *reply = work(); },
                 [respond, reply](const std::optional<Refusal>& failure) {
                   respond(failure ? WebReply::refusal(*failure) : std::move(*reply));
                 });
}

void HttpResources::send_picture(const std::string& path, const Respond& respond) {
  const NodePtr node = tree_.find_node(branch_of(path), clock_.schedule_seconds());
  std::vector<std::string> paths;
  for (size_t i = 0; node && node->is_instrument() && i < node->type->table.pictures.size(); ++i) {
    const InstrumentTable::View& view = node->type->table.pictures[i];
    if (paths.emplace_back(fmt::format("/{}/{}.png", node->name, view.name)) != path) continue;
    const auto draw = [this, &view, respond](const Target& target, std::span<const float> frame) {
      target.node->values.advance_to(engine_.frame());
      respond_later(
          [&view, values = target.node->values, kept = std::vector(frame.begin(), frame.end())] {
            return WebReply{200, "image/png", view.draw(values, kept).png()};
          },
          respond);
    };
    return view.stream ? streams_.request({node, &node->table[view.stream->index]}, draw) : draw({node}, {});
  }
  respond(WebReply::refusal(404, fmt::format("there is no picture {}{}{}", printable(path, 200),
                                             paths.empty() ? "" : "; try ", join(paths, " or "))));
}

void HttpResources::check_upload(const std::string& name) {
  // clang-format off
  static const std::vector<std::string> endings = {
      ".png", ".jpg", ".jpeg", ".jfif", ".gif", ".bmp", ".webp", ".tif", ".tiff", ".heic", ".heif", ".hif", ".avif",
      ".wav", ".wave", ".bwf", ".rf64", ".w64", ".aif", ".aiff", ".aifc", ".au", ".caf", ".flac", ".ogg", ".oga",
      ".opus", ".mp2", ".mp3", ".m4a", ".m4b", ".m4r", ".aac", ".ac3", ".amr", ".3ga", ".3gp", ".wma", ".wv", ".mka",
      ".mkv", ".webm", ".weba", ".mp4", ".mov", ".scl", ".ifs", ".csv"};
  // clang-format on
  constexpr size_t kLongestName = 200;
  if (name.starts_with('.') || name.find_first_of("/\\") != std::string::npos ||
      printable(name, kLongestName) != name) {
    throw Refusal(
        Fault::kValue,
        "'{}' is no name for a file: use under {} bytes of UTF-8, with no slash, and no dot in front",
        printable(name, 80), kLongestName);
  }
  if (std::ranges::count(endings, lower_case(std::filesystem::path(name).extension().string())) == 0) {
    throw Refusal(Fault::kType, "'{}' is not a kind of file that Weft plays; convert it to one of {}", name,
                  join(endings, " "));
  }
}

void HttpResources::upload(const std::string& name, std::string bytes, const Respond& respond) {
  respond_later(
      [&media = media_, folder = state_folder_, name,
       body = std::make_shared<std::string>(std::move(bytes))] {
        if (body->empty()) throw Refusal(Fault::kValue, "'{}' is empty", name);
        const std::string file =
            folder.empty() ? media.hold("uploads/" + name, *body) : store_upload(folder, name, *body);
        return WebReply{201, "application/json", member_json("file", file)};
      },
      respond);
}

}  // namespace weft
