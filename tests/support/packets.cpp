#include "support/packets.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "protocol/chunks.h"
#include "protocol/score.h"

namespace weft::test {
namespace {

void put_number(osc::Bytes& bytes, uint64_t value, int size) {
  while (size-- > 0) bytes.push_back(static_cast<uint8_t>(value >> (8 * size)));
}

void put_text(osc::Bytes& bytes, const std::string& text) {
  bytes.insert(bytes.end(), text.begin(), text.end());
  bytes.resize(bytes.size() / 4 * 4 + 4);
}

}  // namespace

osc::Bytes packet(const std::string& address, const std::string& tags,
                  const std::vector<osc::Argument>& arguments) {
  osc::Bytes bytes;
  put_text(bytes, address);
  put_text(bytes, "," + tags);
  size_t next = 0;
  const auto number = [&] { return std::get<double>(arguments.at(next++)); };
  for (const char tag : tags) {
    if (tag == 's' || tag == 'S') put_text(bytes, std::get<std::string>(arguments.at(next++)));
    if (tag == 'i' || tag == 'r') put_number(bytes, static_cast<int64_t>(number()), 4);
    if (tag == 'h') put_number(bytes, static_cast<int64_t>(number()), 8);
    if (tag == 'f') put_number(bytes, std::bit_cast<uint32_t>(static_cast<float>(number())), 4);
    if (tag == 'd') put_number(bytes, std::bit_cast<uint64_t>(number()), 8);
    if (tag == 'b') put_number(bytes, uint64_t{4} << 32, 8);
  }
  return bytes;
}

osc::Bytes message(std::string_view line) {
  const osc::Message parsed = osc::parse_text_score(fmt::format("0 {}", line)).at(0).messages[0];
  std::string tags;
  for (const osc::Argument& argument : parsed.arguments)
    tags += std::holds_alternative<double>(argument) ? 'f' : 's';
  return packet(parsed.address, tags, parsed.arguments);
}

osc::Bytes bundle(osc::TimeTag time, const std::vector<osc::Bytes>& elements) {
  osc::Bytes bytes;
  put_text(bytes, "#bundle");
  put_number(bytes, time.ticks, 8);
  for (const osc::Bytes& element : elements) {
    put_number(bytes, element.size(), 4);
    bytes.insert(bytes.end(), element.begin(), element.end());
  }
  return bytes;
}

std::string line_of(const osc::Message& message) {
  std::string line = message.address;
  for (const osc::Argument& argument : message.arguments) {
    if (const auto* number = std::get_if<double>(&argument)) {
      line += fmt::format(" {}", static_cast<float>(*number));
    } else {
      line += std::holds_alternative<std::string>(argument) ? " " + std::get<std::string>(argument) : " ?";
    }
  }
  return line;
}

std::string Replies::text() const {
  std::string lines;
  for (const osc::Message& reply : *this) lines += (lines.empty() ? "" : "\n") + line_of(reply);
  return lines;
}

Replies Replies::at_address(std::string_view address) const {
  Replies chosen = *this;
  std::erase_if(chosen, [&](const osc::Message& reply) { return reply.address != address; });
  return chosen;
}

std::vector<std::vector<float>> Replies::frames(std::string_view address) const {
  std::vector<std::vector<float>> whole;
  osc::FrameAssembler assembler;
  for (const osc::Message& chunk : *this) {
    if (chunk.address == address && assembler.add(chunk)) whole.push_back(assembler.values());
  }
  return whole;
}

double Replies::status(const std::string& name) const {
  const Replies reports = at_address("/server/status");
  if (reports.empty()) throw std::runtime_error("no status came");
  const std::vector<osc::Argument>& pairs = reports.back().arguments;
  return std::get<double>(
      pairs.at(std::find(pairs.begin(), pairs.end(), osc::Argument(name)) - pairs.begin() + 1));
}

}  // namespace weft::test
