#include "control/journal/writer.h"

#include <fmt/format.h>

#include <utility>

namespace weft {
namespace {

constexpr double kFlushSeconds = 0.2;
/// While nothing happens, the time is noted this often, so that a killed server's journal has its length.
constexpr double kMarkSeconds = 1;
constexpr size_t kMaxUnwrittenBytes = 64 << 20;

std::string journal_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

std::string journal_file(const MediaSource& source) {
  if (source.held)
    return fmt::format("{} \"\" {}", journal_text(source.name),
                       journal_text(source.stamp));  // no path outlives the server
  const std::string path =
      source.entry.empty() ? source.path.string() : source.path.string() + ':' + source.entry;
  return fmt::format("{} {} {}", journal_text(source.name), journal_text(path), journal_text(source.stamp));
}

Refusal journal_failure(const std::filesystem::path& path) {
  const std::string cause = std::generic_category().message(errno);
  return {Fault::kFile, "cannot write the journal {}: {}", path.string(), cause};
}

}  // namespace

JournalWriter::JournalWriter(const std::filesystem::path& path, const Engine& engine,
                             const std::string& layout)
    : path_(path), engine_(engine) {
  FILE* file = std::fopen(path.c_str(), "we");
  if (file == nullptr) throw journal_failure(path);
  file_.reset(file, std::fclose);
  unwritten_ = fmt::format("0 {} {}\n0 /rate {}\n0 /layout {}\n", kJournalMark, kJournalFormat,
                           engine.sample_rate(), journal_text(layout));
}

const std::string& JournalWriter::label_of(Node& node, int64_t frame) {
  if (node.type == nullptr) return node.name;
  if (node.journal_label.empty()) {
    // One that is fading out may still be written to when another has taken its name.
    const int number = ++namesakes_[node.name];
    node.journal_label = number == 1 ? node.name : fmt::format("{}~{}", node.name, number);
    unwritten_ += fmt::format("{} /new {} {} {}\n", frame, node.type->name, journal_text(node.journal_label),
                              node.first_seed);
  }
  return node.journal_label;
}

void JournalWriter::record(const Step& step, int64_t frame) {
  using Kind = Command::Kind;
  const std::string& label = label_of(*step.node, frame);
  const auto line = [&](const char* what, const std::string& rest) {
    unwritten_ +=
        fmt::format("{} {} /{}{}{}{}\n", frame, what, label,
                    step.entry != nullptr ? "/" + step.entry->name : "", rest.empty() ? "" : " ", rest);
  };
  const auto numbers = [](std::span<const float> values) { return fmt::to_string(fmt::join(values, " ")); };
  if (step.kind == Kind::kStart || step.kind == Kind::kStop)
    return line(step.kind == Kind::kStart ? "/start" : "/stop", "");
  if (step.kind == Kind::kWrite)
    return line("/set", fmt::format("{} {}", step.glide_frames, numbers(step.values)));
  if (step.kind == Kind::kAct) return line("/act", numbers(step.values));
  if (step.kind == Kind::kCapture)
    return line("/capture", step.heir ? journal_text(step.heir->node->name) : "");
  if (step.source) return line("/file", journal_file(*step.source));

  // A product is noted by what it was derived from, which may since have changed.
  for (const int index : step.entry->inputs) {
    const Entry& input = step.node->table[index];
    const std::string value = input.is_file() ? journal_file(step.derivation->files.at(index))
                                              : numbers(step.derivation->values.all(param_of(input)));
    unwritten_ += fmt::format("{} /from /{}/{} {}\n", frame, label, input.name, value);
  }
  line("/product", "");
}

void JournalWriter::record(const Transaction& transaction) {
  if (!file_ || transaction.cancelled) return;
  for (const Step& step : transaction.steps) {
    if (step.kind && step.node) record(step, transaction.applied_frame);
  }
}

void JournalWriter::record_ration(int64_t frame, int grains) {
  if (file_) unwritten_ += fmt::format("{} /shed {}\n", frame, grains);
}

void JournalWriter::flush() {
  if (!file_ || unwritten_.empty() || worker_.busy() > 0) return;
  worker_.submit(
      [file = file_, path = path_, text = std::exchange(unwritten_, {})] {
        if (std::fwrite(text.data(), 1, text.size(), file.get()) != text.size() ||
            std::fflush(file.get()) != 0)
          throw journal_failure(path);
      },
      [this](const std::optional<Refusal>& failure) {
        if (failure) failure_ = failure;
      });
}

std::optional<Refusal> JournalWriter::poll(double now_seconds) {
  worker_.poll();
  if (unwritten_.size() > kMaxUnwrittenBytes)
    failure_ = Refusal(Fault::kFile, "the disk is too slow for the journal {}", path_.string());
  if (failure_) {
    file_.reset();
    unwritten_.clear();
  }
  if (file_ && now_seconds >= flush_due_seconds_) {
    flush_due_seconds_ = now_seconds + kFlushSeconds;
    if (static_cast<double>(engine_.frame() - marked_frame_) >= kMarkSeconds * engine_.sample_rate()) {
      unwritten_ += fmt::format("{} /time\n", marked_frame_ = engine_.frame());
    }
    flush();
  }
  return std::exchange(failure_, std::nullopt);
}

std::optional<Refusal> JournalWriter::finish() {
  if (const auto frame = engine_.closing_frame()) unwritten_ += fmt::format("{} /close\n", *frame);
  unwritten_ += fmt::format("{} /time\n", engine_.frame());
  for (int round = 0; round < 2; ++round) {  // what is being written, then the rest
    flush();
    worker_.wait();
    worker_.poll();
  }
  return std::exchange(failure_, std::nullopt);
}

}  // namespace weft
