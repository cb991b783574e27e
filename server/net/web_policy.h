#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace weft {

/// Keeps other sites' pages, which the user's browser would gladly let talk to the server, from doing so.
class WebPolicy {
 public:
  /// `hosts` are names that the server goes by, besides its own, and `origins` the pages that may use it.
  WebPolicy(std::vector<std::string> hosts, std::vector<std::string> origins);

  /// Why a request with these headers is refused, or nothing. A name that is not ours may have been pointed
  /// at this machine by a page's own DNS.
  [[nodiscard]] std::string refusal_reason(std::string_view host, std::string_view origin) const;

  /// Stands in for the key in a cookie, which other servers on this host would see too.
  [[nodiscard]] const std::string& cookie() const { return cookie_; }

 private:
  std::vector<std::string> hosts_;
  std::vector<std::string> origins_;
  std::string cookie_;
};

/// The key of an Authorization header: a Bearer token, or Basic's password.
std::string key_of_authorization(std::string_view header);

/// Throws Refusal.
std::string percent_decoded(std::string_view text);

std::string own_host_name();

}  // namespace weft
