#include "net/web_policy.h"

#include <arpa/inet.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <random>

#include "base/refusal.h"
#include "base/text.h"

namespace weft {

std::string own_host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

WebPolicy::WebPolicy(std::vector<std::string> hosts, std::vector<std::string> origins)
    : hosts_(std::move(hosts)), origins_(std::move(origins)) {
  const std::string own = own_host_name();
  hosts_.insert(hosts_.end(), {"localhost", own, own.substr(0, own.find('.')) + ".local"});
  for (std::string& host : hosts_) host = lower_case(host);
  for (std::string& origin : origins_)
    origin = lower_case(origin.substr(0, origin.find_last_not_of('/') + 1));
  std::random_device random;
  cookie_ =
      fmt::format("weft{:08x}={:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random(), random());
}

std::string WebPolicy::refusal_reason(std::string_view host, std::string_view origin) const {
  std::string name =
      lower_case(host.starts_with('[') ? host.substr(1, host.find(']') - 1) : host.substr(0, host.find(':')));
  if (name.ends_with('.')) name.pop_back();
  in6_addr address{};
  const bool numeric =
      inet_pton(AF_INET, name.c_str(), &address) == 1 || inet_pton(AF_INET6, name.c_str(), &address) == 1;
  if (!host.empty() && !numeric && std::ranges::count(hosts_, name) == 0) {
    return fmt::format("this server is not called '{}'; if it is, start it with --http-host",
                       printable(name, 100));
  }
  if (origin.empty() || lower_case(origin) == "http://" + lower_case(host) ||
      std::ranges::count(origins_, lower_case(origin)) > 0)
    return {};
  return fmt::format("pages from '{}' may not use this server; --allow-origin admits them",
                     printable(origin, 100));
}

std::string key_of_authorization(std::string_view header) {
  const std::string scheme = lower_case(header.substr(0, header.find(' ')));
  const std::string_view token = trim(header.substr(scheme.size()));
  if (scheme != "basic") return scheme == "bearer" ? std::string(token) : "";
  constexpr std::string_view kBase64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string credentials;
  uint32_t bits = 0;
  int bit_count = 0;
  for (const char digit : token.substr(0, token.find_first_not_of(kBase64))) {
    bits = bits << 6 | static_cast<uint32_t>(kBase64.find(digit));
    if ((bit_count += 6) >= 8) credentials += static_cast<char>(bits >> (bit_count -= 8));
  }
  return credentials.substr(credentials.find(':') + 1);
}

std::string percent_decoded(std::string_view text) {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    uint8_t byte = text[i];
    if (text[i] == '%') {
      if (i + 3 > text.size() ||
          std::from_chars(&text[i + 1], text.data() + i + 3, byte, 16).ptr != text.data() + i + 3) {
        throw Refusal(Fault::kValue, "a % in the URL is not followed by two hexadecimal digits");
      }
      i += 2;
    }
    plain += static_cast<char>(byte);
  }
  return plain;
}

}  // namespace weft
