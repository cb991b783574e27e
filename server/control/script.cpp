#include "control/script.h"

#include <algorithm>
#include <utility>

#include "base/text_file.h"
#include "protocol/error.h"

namespace weft {

/// Keeps the first `/error`, and ignores other replies.
class Script::Listener : public Peer {
 public:
  struct Error {
    std::string address, text;
  };

  [[nodiscard]] Kind kind() const override { return Kind::kLocal; }
  [[nodiscard]] std::string address() const override { return "the scene"; }

  bool send(osc::ByteView packet) override {
    if (error_ || !std::string_view(reinterpret_cast<const char*>(packet.data()), packet.size())
                       .starts_with({"/error\0", 7})) {
      return true;
    }
    const osc::Message message = osc::decode_message(packet);
    error_ = {std::get<std::string>(message.arguments[0]), std::get<std::string>(message.arguments[2])};
    return true;
  }

  std::optional<Error> take_error() { return std::exchange(error_, std::nullopt); }

 private:
  std::optional<Error> error_;
};

Script::Script(Controller& controller) : controller_(controller), listener_(std::make_shared<Listener>()) {}

void Script::play(const Scene& scene) {
  std::vector<osc::Message> messages;
  messages.reserve(scene.lines.size());
  for (const Scene::Line& line : scene.lines) messages.push_back(line.message);
  controller_.receive(listener_, std::move(messages));
  controller_.settle();
  const auto error = listener_->take_error();
  if (!error) {
    for (const Scene::Line& line : scene.mapping_lines) play({0, {line.message}, line.place}, "");
    return;
  }
  const auto line = std::find_if(scene.lines.begin(), scene.lines.end(), [&](const Scene::Line& candidate) {
    return candidate.message.address == error->address;
  });
  throw Refusal(Fault::kValue, "{}: {}: {}", line == scene.lines.end() ? "the scene" : line->place,
                error->address, error->text);
}

void Script::play(const osc::ScoreEvent& event, const std::string& source) {
  controller_.receive(listener_, event.messages);
  controller_.settle();
  if (const auto error = listener_->take_error()) {
    throw Refusal(Fault::kValue, "{}{}{}: {}: {}", source, source.empty() ? "" : ", ", event.place,
                  error->address, error->text);
  }
}

osc::Score load_score(const std::filesystem::path& path) {
  const std::string file = read_file(path, limits::kMaxScoreBytes);
  const osc::ByteView bytes(reinterpret_cast<const uint8_t*>(file.data()), file.size());
  try {
    return osc::is_binary_score(bytes) ? osc::parse_binary_score(bytes)
                                       : osc::parse_text_score(decode_text(file));
  } catch (const osc::FormatError& error) {
    throw Refusal(Fault::kFile, "{}, {}", path.string(), error.what());
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "{}: {}", path.string(), refusal.what());
  }
}

}  // namespace weft
