#include "scene/scene_player.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <map>
#include <utility>

#include "base/text.h"
#include "base/text_file.h"
#include "protocol/error.h"

namespace weft {

/// Keeps the first `/error`, notes a `/synced`, and logs each `/notice`.
class ScenePlayer::ReplyCollector : public Peer {
 public:
  struct Error {
    std::string address, text;
  };

  [[nodiscard]] Kind kind() const override { return Kind::kLocal; }
  [[nodiscard]] std::string address() const override { return "the scene"; }

  bool send(osc::ByteView packet) override {
    const std::string_view address(reinterpret_cast<const char*>(packet.data()));
    synced = synced || address == "/synced";
    if (address == replies::kNotice) log_notice(osc::decode_message(packet).arguments);
    if (error_ || address != replies::kError) return true;
    const osc::Message message = osc::decode_message(packet);
    error_ = {std::get<std::string>(message.arguments[0]), std::get<std::string>(message.arguments[2])};
    return true;
  }

  std::optional<Error> take_error() { return std::exchange(error_, std::nullopt); }

  bool synced = false;
  /// Of the messages that were sent last, by address.
  std::multimap<std::string, std::string> locations;
  size_t notice_count = 0;

 private:
  void log_notice(const std::vector<osc::Argument>& notice) {
    constexpr size_t kMaxLoggedNotices = 100;
    const auto& address = std::get<std::string>(notice[0]);
    if (++notice_count > kMaxLoggedNotices) return;
    // A notice may be about a whole instrument, or about one of the addresses that a pattern matched.
    const auto line = locations.size() == 1 ? locations.begin() : locations.find(address);
    const bool line_is_known =
        line != locations.end() && locations.count(line->first) == 1 && !line->second.empty();
    spdlog::warn("{}{}: {}{}", line_is_known ? printable(line->second, 1000) + ": " : "", address,
                 std::get<std::string>(notice[1]),
                 notice_count == kMaxLoggedNotices ? " (further warnings are left out)" : "");
  }

  std::optional<Error> error_;
};

ScenePlayer::ScenePlayer(Controller& controller)
    : controller_(controller), replies_(std::make_shared<ReplyCollector>()) {
  controller.local_client(replies_).logs_notices = true;
}

size_t ScenePlayer::warning_count() const { return replies_->notice_count; }

void ScenePlayer::send(const std::vector<Scene::Line>& lines) {
  std::vector<osc::Message> messages;
  messages.reserve(lines.size());
  replies_->locations.clear();
  for (const Scene::Line& line : lines) {
    messages.push_back(line.message);
    replies_->locations.emplace(line.message.address, line.location);
  }
  controller_.receive(replies_, std::move(messages));
}

std::optional<ScenePlayer::Failure> ScenePlayer::take_failure(const std::vector<Scene::Line>& lines) {
  const auto error = replies_->take_error();
  if (!error) return std::nullopt;
  const auto is_named = [&](const Scene::Line& candidate) {
    return candidate.message.address == error->address;
  };
  const auto line =
      std::ranges::count_if(lines, is_named) == 1 ? std::ranges::find_if(lines, is_named) : lines.end();
  return Failure{line, fmt::format("{}: {}: {}", line == lines.end() ? "the scene" : line->location,
                                   error->address, error->text)};
}

void ScenePlayer::play(const Scene& scene) {
  send(scene.instrument_lines);
  controller_.settle();
  if (const auto failure = take_failure(scene.instrument_lines))
    throw Refusal(Fault::kValue, "{}", failure->text);
  for (const Scene::Line& line : scene.later_lines) play({0, {line.message}, line.location}, "");
  for (const StreamTarget& target : scene.stream_targets) {
    if (!controller_.tree().match(make_pattern(target.pattern), 0).empty()) continue;
    replies_->locations = {{target.pattern, target.location}};
    controller_.local_client(replies_).notify(target.pattern,
                                              "nothing matches it yet, so the stream is empty");
  }
}

std::vector<std::string> ScenePlayer::restore(Scene state) {
  std::vector<std::string> faults;
  Client& client = controller_.local_client(replies_);
  client.restoring = true;
  for (bool again = true; again;) {
    const size_t before = controller_.tree().instrument_count();
    send(state.instrument_lines);
    controller_.settle();
    const auto failure = take_failure(state.instrument_lines);
    if (failure) faults.push_back(failure->text);
    // If the packet was refused whole, try again without the line at fault. If instruments were made, only an
    // action failed, and the rest is playing.
    again = failure && failure->line != state.instrument_lines.end() &&
            controller_.tree().instrument_count() == before;
    if (again) state.instrument_lines.erase(failure->line);
  }
  for (const Scene::Line& line : state.later_lines) {
    try {
      play({0, {line.message}, line.location}, "");
    } catch (const Refusal& refusal) {
      faults.emplace_back(refusal.what());
    }
  }
  client.restoring = false;
  return faults;
}

void ScenePlayer::start_replacing(const Scene& scene) {
  std::vector<Scene::Line> lines;
  if (!controller_.mappings().empty()) lines.push_back({{"/mapping/remove", {"*"}}});
  if (controller_.tree().instrument_count() > 0) lines.push_back({{"/server/free", {"*"}}});
  for (const Entry& entry : master_table().entries()) {
    const std::string address = "/out/" + entry.name;
    const bool given = std::ranges::any_of(
        scene.instrument_lines, [&](const Scene::Line& line) { return line.message.address == address; });
    if (entry.kind == Entry::Kind::kParameter && !given)
      lines.push_back({{address, {entry.defaults.begin(), entry.defaults.end()}}});
  }
  for (const auto* part : {&scene.instrument_lines, &scene.later_lines})
    lines.insert(lines.end(), part->begin(), part->end());
  replies_->take_error();  // discards one that was announced to all clients
  replies_->synced = false;
  replies_->notice_count = 0;
  controller_.local_client(replies_).performer->overrides_claims = true;
  send(replacement_.emplace(std::move(lines)));
  controller_.receive(replies_, {{"/server/sync", {}}});
}

bool ScenePlayer::poll_replaced() {
  if (!replacement_ || !replies_->synced) return false;
  const std::optional<Failure> failure = take_failure(*replacement_);
  replacement_.reset();
  if (failure) throw Refusal(Fault::kValue, "{}", failure->text);
  return true;
}

void ScenePlayer::play(const osc::ScoreEvent& event, const std::string& source) {
  const std::string location = source.empty() ? event.location : source + ", " + event.location;
  replies_->locations.clear();
  for (const osc::Message& message : event.messages) replies_->locations.emplace(message.address, location);
  controller_.receive(replies_, event.messages);
  controller_.settle();
  if (const auto error = replies_->take_error())
    throw Refusal(Fault::kValue, "{}: {}: {}", location, error->address, error->text);
}

osc::Score load_score(const std::filesystem::path& path) {
  const std::string file = read_file(path, limits::kMaxScoreBytes);
  const osc::ByteView bytes(reinterpret_cast<const uint8_t*>(file.data()), file.size());
  try {
    const WarningPlace place(path.string());
    osc::Score score = osc::is_binary_score(bytes) ? osc::parse_binary_score(bytes)
                                                   : osc::parse_text_score(decode_text(file));
    if (score.empty()) warn("it has no events");
    return score;
  } catch (const osc::FormatError& error) {
    throw Refusal(Fault::kFile, "{}, {}", path.string(), error.what());
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "{}: {}", path.string(), refusal.what());
  }
}

}  // namespace weft
