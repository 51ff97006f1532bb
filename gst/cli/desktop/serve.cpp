// soundstage serve: one Session after another, for as long as the command runs.

#include <csignal>
#include <cstdio>
#include <exception>

#include "base/desktop/service.h"
#include "cli/actions.h"
#include "cli/desktop/session.h"
#include "cli/failure.h"

namespace soundstage::cli {
namespace {

constexpr int kRetryMilliseconds = 500;

/// Signals are blocked before libpipewire starts a thread, so that they all come to the loop.
class Service {
 public:
  explicit Service(bool quiet)
      : quiet_(quiet),
        main_loop_(pw_main_loop_new(nullptr)),
        loop_(main_loop_ ? pw_main_loop_get_loop(main_loop_.get()) : nullptr) {
    if (loop_ == nullptr) fail("cannot start libpipewire");
    const auto follow = [](void* self, std::uint64_t) { static_cast<Service*>(self)->follow(); };
    news_ = pw_loop_add_event(loop_, follow, this);
    timer_ = pw_loop_add_timer(loop_, follow, this);
    const auto stop = [](void* self, int) { static_cast<Service*>(self)->stop(); };
    for (const int number : {SIGINT, SIGTERM}) pw_loop_add_signal(loop_, number, stop, this);
    std::signal(SIGPIPE, SIG_IGN);

    // That configuration asks for real-time priority, as the server does for itself.
    context_.reset(pw_context_new(loop_,
                                  pw_properties_new(PW_KEY_CONFIG_NAME, "client-rt.conf",
                                                    PW_KEY_APP_NAME, "Soundstage", nullptr),
                                  0));
    if (!context_) fail("serve needs PipeWire, whose configuration is not installed");
    if (!connect()) fail("cannot connect to PipeWire, which serve needs");
    mark_.emplace();
  }

  void run() {
    pw_main_loop_run(main_loop_.get());
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  [[noreturn]] static void fail(const std::string& what) {
    throw Failure(Exit::kFailedWrite,
                  what + ": " + (errno == EHOSTDOWN ? "it is not running" : g_strerror(errno)));
  }

  bool connect() {
    session_ =
        Session::open(context_.get(), choices_, [this] { pw_loop_signal_event(loop_, news_); });
    return session_ != nullptr;
  }

  void stop() {
    if (!session_ || std::exchange(stopping_, true)) return quit();
    session_->leave();
    wake_in(kRetryMilliseconds);
    deadline_ = g_get_monotonic_time() + kRetryMilliseconds * G_TIME_SPAN_MILLISECOND;
  }

  void quit() { pw_main_loop_quit(main_loop_.get()); }

  void follow() noexcept try {
    if (stopping_) {
      if (session_->is_over() || g_get_monotonic_time() >= deadline_) quit();
    } else if (session_ && !session_->is_over()) {
      wake_in(session_->follow() ? desktop::SettingsWatch::kPeriodMilliseconds : 0);
      tell(session_->playing());
    } else if (session_ || !connect()) {
      session_.reset();
      tell({.served = true, .device = gst::Device::unknown("the connection to PipeWire is lost")});
      wake_in(kRetryMilliseconds);
    }
  } catch (...) {
    failure_ = std::current_exception();
    quit();
  }

  /// 0 is never.
  void wake_in(int milliseconds) {
    timespec delay{0, milliseconds * SPA_NSEC_PER_MSEC};
    pw_loop_update_timer(loop_, timer_, &delay, nullptr, /*absolute=*/false);
  }

  void tell(const Playing& playing) {
    mark_->report(playing.text());
    const gst::Device& device = playing.device;
    if (device == Playing{}.device) return;
    const std::string where =
        device.name.empty() ? "waiting: " + device.why_unknown : "playing to " + device.name;
    if (std::exchange(told_, where) != where && !quiet_)
      std::fprintf(stderr, "soundstage: %s\n", where.c_str());
    if (std::exchange(problem_, playing.problem) != playing.problem && !problem_.empty())
      std::fprintf(stderr, "soundstage: warning: %s\n", problem_.c_str());
  }

  bool quiet_;
  pw::Held<pw_main_loop> main_loop_;
  pw_loop* loop_;
  spa_source* news_ = nullptr;
  spa_source* timer_ = nullptr;
  pw::Held<pw_context> context_;
  std::optional<desktop::ServiceMark> mark_;
  Graph::Choices choices_;
  std::unique_ptr<Session> session_;

  bool stopping_ = false;
  gint64 deadline_ = 0;  ///< For the server's last answer.
  std::exception_ptr failure_;
  std::string told_;
  std::string problem_;
};

}  // namespace

void serve(const Arguments& arguments) {
  pw_init(nullptr, nullptr);
  Service(arguments.quiet).run();
}

}  // namespace soundstage::cli
