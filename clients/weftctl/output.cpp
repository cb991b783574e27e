#include "clients/weftctl/output.h"

#include <fmt/format.h>

#include <cstdio>

#include "base/text.h"
#include "clients/weftctl/json.h"
#include "clients/weftctl/terminal.h"

namespace weft::ctl {
namespace {

bool is_stream(const std::string& address) { return address.find("/state/") != std::string::npos; }

/// Whether it carries a piece of a list that is too long for one datagram.
bool is_list_chunk(const std::string& address) {
  return address.ends_with("/chunk") && split(address, "/").size() > 2;
}

std::string json_argument(const osc::Argument& argument) {
  if (const auto* text = std::get_if<std::string>(&argument)) return json_text(*text);
  const auto* number = std::get_if<double>(&argument);
  return number != nullptr ? json_number(*number) : "null";
}

/// Flushes, so that a script which reads from a pipe gets each line when it happens.
void print_now(const std::string& text) {
  fmt::print("{}", text);
  std::fflush(stdout);
}

void print_aside(const std::string& line) { std::fprintf(stderr, "%s\n", line.c_str()); }

}  // namespace

std::string word_at(const osc::Message& message, size_t index) {
  if (index >= message.arguments.size()) return "";
  if (const auto* text = std::get_if<std::string>(&message.arguments[index])) return *text;
  const auto* number = std::get_if<double>(&message.arguments[index]);
  return number != nullptr ? fmt::format("{}", static_cast<float>(*number)) : "?";
}

void Output::cut_replies_to_terminal() { width_ = terminal_columns().value_or(SIZE_MAX); }

bool Output::reply(const osc::Message& message) {
  std::string line;
  if (is_stream(message.address) || is_list_chunk(message.address)) {
    osc::FrameAssembler& frame = frames_[message.address];
    if (!frame.add(message)) return false;
    line = frame_line(message.address, frame);
  } else {
    line = message_line(message);
  }
  print_now((json_ ? line : printable(line, width_)) + '\n');
  return true;
}

std::string Output::message_line(const osc::Message& message) const {
  std::vector<std::string> values;
  values.reserve(message.arguments.size());
  for (size_t i = 0; i < message.arguments.size(); ++i)
    values.push_back(json_ ? json_argument(message.arguments[i]) : " " + word_at(message, i));
  if (!json_) return message.address + join(values, "");
  return json_object({{"address", json_text(message.address)}, {"values", json_array(values)}});
}

std::string Output::frame_line(const std::string& address, const osc::FrameAssembler& frame) const {
  const bool stream = is_stream(address);
  const std::string name = stream ? address : address.substr(0, address.rfind('/'));
  if (json_) {
    std::vector<std::string> values;
    values.reserve(frame.values().size());
    for (const float value : frame.values()) values.push_back(json_number(value));
    JsonMembers members = {{"address", json_text(name)}};
    if (stream) members.emplace_back("frame", json_number(frame.frame()));
    members.emplace_back("values", json_array(values));
    return json_object(members);
  }
  std::string line =
      stream ? fmt::format("{} frame {}, {} values:", name, frame.frame(), frame.values().size()) : name;
  for (const float value : frame.values())
    line += width_ == SIZE_MAX ? fmt::format(" {}", value) : fmt::format(" {:.3g}", value);
  return line;
}

void Output::listing(const std::vector<AddressInfo>& rows) const {
  if (!json_) {
    const std::optional<size_t> columns = terminal_columns();
    return print_now(columns ? fitted_listing(rows, *columns) : plain_listing(rows));
  }
  for (const AddressInfo& row : rows) {
    print_now(json_object({{"address", json_text(row.address)},
                           {"kind", json_text(row.kind)},
                           {"types", json_text(row.types)},
                           {"usage", json_text(row.usage)},
                           {"range", json_text(row.range)},
                           {"unit", json_text(row.unit)},
                           {"description", json_text(row.description)}}) +
              '\n');
  }
}

void Output::status(const osc::Message& message) const {
  std::string text;
  JsonMembers members;
  for (size_t i = 0; i + 1 < message.arguments.size(); i += 2) {
    text +=
        printable(fmt::format("{:<12} {}", word_at(message, i), word_at(message, i + 1)), SIZE_MAX) + '\n';
    members.emplace_back(word_at(message, i), json_argument(message.arguments[i + 1]));
  }
  print_now(json_ ? json_object(members) + '\n' : text);
}

void Output::result(const std::string& text, const std::string& key, const std::string& value) const {
  print_now(json_ ? json_object({{key, json_text(value)}}) + '\n' : text);
}

void Output::notice(const std::string& address, const std::string& text) const {
  print_aside(json_ ? json_object({{"notice", json_text(text)}, {"address", json_text(address)}})
                    : printable(fmt::format("weftctl: {}: {}", address, text), SIZE_MAX));
}

void Output::failure(const Failure& failure) const {
  const bool has_address = !failure.address().empty();
  if (json_) {
    JsonMembers members = {{"error", json_text(failure.what())}, {"code", json_text(failure.code())}};
    if (has_address) members.emplace_back("address", json_text(failure.address()));
    return print_aside(json_object(members));
  }
  const std::string text = has_address
                               ? fmt::format("{}: {} ({})", failure.address(), failure.what(), failure.code())
                               : failure.what();
  print_aside("weftctl: " + printable(text, SIZE_MAX));
}

}  // namespace weft::ctl
