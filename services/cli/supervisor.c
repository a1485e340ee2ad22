#include "services/cli/supervisor.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "common/service/service.h"
#include "common/service/state_folder.h"
#include "common/util/mem.h"
#include "common/util/utc.h"

#define FIRST_BACK_OFF (100 * NS_PER_MS)
#define LONGEST_BACK_OFF (2 * NS_PER_S) /* less than a request waits for a service */
#define STEADY_AFTER (3 * NS_PER_S)     /* a service that ran this long restarts at once */
#define STOP_GRACE (3 * NS_PER_S)
#define PROBE_TIMEOUT NS_PER_S
#define PREDECESSOR_WAIT (3 * NS_PER_S)
#define PREDECESSOR_POLL (10 * NS_PER_MS)

enum {
    EXIT_CANNOT_RUN = 127
};

typedef struct supervisor supervisor;

typedef struct {
    supervisor *owner;
    const char *name;
    char *program;
    pid_t pid;     /* 0 while it is not running */
    bool answered; /* ever, since the supervisor started */
    int64_t started_at;
    int64_t back_off;
    loop_timer *restart;
} child;

struct supervisor {
    loop *events;
    bus *link;
    int signals;
    child *children;
    size_t count;
    size_t running;
    size_t answered;
    bool stopping;
    loop_timer *grace;
    loop_handler ready;
    void *context;
    sc_error failure;
};

static void signal_children(const supervisor *self, int number)
{
    for (size_t i = self->count; i-- > 0;)
        if (self->children[i].pid)
            kill(self->children[i].pid, number);
}

static void kill_stragglers(void *context)
{
    const supervisor *self = context;
    log_warning("station.grace_passed", "{s:i}", "killed", (int)self->running);
    signal_children(self, SIGKILL);
}

static void begin_stopping(supervisor *self)
{
    if (self->stopping)
        return;
    self->stopping = true;
    signal_children(self, SIGTERM);
    signal_children(self, SIGCONT);
    loop_timer_set(self->grace, STOP_GRACE);
}

static void restart_later(child *each)
{
    if (clock_steady() - each->started_at >= STEADY_AFTER)
        each->back_off = 0;
    loop_timer_set(each->restart, each->back_off);
    int64_t doubled = each->back_off ? 2 * each->back_off : FIRST_BACK_OFF;
    each->back_off = doubled < LONGEST_BACK_OFF ? doubled : LONGEST_BACK_OFF;
}

/* Runs between fork and exec. In a session of its own, a service hears a terminal's Ctrl-C only
 * through the supervisor. SIGTERM stays blocked until the service is ready to take it. */
static void become_service(const child *each, pid_t parent)
{
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == parent)
        execl(each->program, each->program, "--state", ".", (char *)NULL);
    _exit(EXIT_CANNOT_RUN);
}

static void start(void *context)
{
    child *each = context;
    if (each->owner->stopping)
        return;
    state_folder_take_failure(each->name, NULL);
    each->started_at = clock_steady();
    pid_t parent = getpid(), pid = fork();
    if (pid == 0)
        become_service(each, parent);
    if (pid < 0) {
        log_error("service.not_forked", "{s:s, s:s}", "name", each->name, "cause", strerror(errno));
        restart_later(each);
        return;
    }
    each->pid = pid;
    each->owner->running++;
}

static void probe(child *each);

static void take_answer(void *context, const envelope *reply)
{
    child *each = context;
    supervisor *self = each->owner;
    if (self->stopping)
        return;
    if (reply->error.kind) {
        probe(each);
        return;
    }
    each->answered = true;
    if (++self->answered == self->count)
        self->ready(self->context);
}

static void probe(child *each)
{
    bus_call(each->owner->link, each->name, envelope_create(SERVICE_STATUS, NULL), PROBE_TIMEOUT,
             take_answer, each);
}

static sc_error cause_of_death(const child *each, int status)
{
    sc_error cause;
    if (WIFSIGNALED(status))
        error_fill(&cause, ERROR_UNAVAILABLE, NULL, "signal %d (%s)", WTERMSIG(status),
                   strsignal(WTERMSIG(status)));
    else if (!state_folder_take_failure(each->name, &cause))
        error_fill(&cause, ERROR_UNAVAILABLE, NULL, "exit status %d", WEXITSTATUS(status));
    return cause;
}

/* Whether someone ended it, as opposed to its failing by itself. */
static bool was_ended(int status)
{
    return WIFSIGNALED(status) ? WTERMSIG(status) == SIGKILL : WEXITSTATUS(status) == 0;
}

static void note_death(child *each, int status)
{
    supervisor *self = each->owner;
    each->pid = 0;
    self->running--;
    sc_error cause = cause_of_death(each, status);
    if (status != 0 || !self->stopping)
        log_error("service.died", "{s:s, s:s}", "name", each->name, "cause", cause.text);
    if (self->stopping)
        return;
    if (each->answered || was_ended(status)) {
        restart_later(each);
        return;
    }
    error_fill(&self->failure, ERROR_UNAVAILABLE, NULL, "the %s service cannot start: %s",
               each->name, cause.text);
    begin_stopping(self);
}

static void take_signals(void *context)
{
    supervisor *self = context;
    struct signalfd_siginfo caught;
    while (read(self->signals, &caught, sizeof caught) == sizeof caught)
        if (caught.ssi_signo != SIGCHLD)
            begin_stopping(self);
    int status;
    for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG)) > 0;)
        for (size_t i = 0; i < self->count; i++)
            if (self->children[i].pid == pid)
                note_death(&self->children[i], status);
    if (self->stopping && !self->running)
        loop_stop(self->events);
}

static int catch_signals(void)
{
    sigset_t wanted;
    sigemptyset(&wanted);
    sigaddset(&wanted, SIGINT);
    sigaddset(&wanted, SIGTERM);
    sigaddset(&wanted, SIGCHLD);
    struct sigaction hang_up;
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN) /* not nohup */
        sigaddset(&wanted, SIGHUP);
    signal(SIGCHLD, SIG_DFL);
    signal(SIGPIPE, SIG_IGN);
    sigprocmask(SIG_BLOCK, &wanted, NULL);
    return signalfd(-1, &wanted, SFD_CLOEXEC | SFD_NONBLOCK);
}

/* The services of a supervisor that was just killed take a moment to go. */
static bool await_predecessor(const char *name, sc_error *err)
{
    int64_t deadline = clock_steady() + PREDECESSOR_WAIT;
    for (int holder; (holder = state_folder_holder(name));) {
        if (clock_steady() > deadline)
            return error_set(err, ERROR_CONFLICT, NULL,
                             "the %s service is already running in this state folder, as "
                             "process %d",
                             name, holder);
        nanosleep(&(struct timespec){.tv_nsec = PREDECESSOR_POLL}, NULL);
    }
    return true;
}

static bool can_start(const child *each, sc_error *err)
{
    if (access(each->program, X_OK) != 0)
        return error_set(err, ERROR_NOT_FOUND, NULL, "cannot run %s: %s", each->program,
                         strerror(errno));
    return await_predecessor(each->name, err);
}

static void supervise(supervisor *self)
{
    self->link = bus_create(self->events);
    self->grace = loop_timer_create(self->events, kill_stragglers, self);
    loop_watch_fd(self->events, self->signals, take_signals, self);
    for (size_t i = 0; i < self->count; i++) {
        child *each = &self->children[i];
        each->restart = loop_timer_create(self->events, start, each);
        start(each);
        probe(each);
    }
    loop_run(self->events);
    bus_destroy(self->link);
    for (size_t i = 0; i < self->count; i++)
        state_folder_release(self->children[i].name);
}

bool supervisor_run(const char *folder, const char *const *names, loop_handler ready, void *context,
                    sc_error *err)
{
    supervisor self = {
        .events = loop_create(), .signals = catch_signals(), .ready = ready, .context = context};
    while (names[self.count])
        self.count++;
    self.children = mem_alloc(self.count, sizeof *self.children);
    for (size_t i = 0; i < self.count && !self.failure.kind; i++) {
        self.children[i] = (child){.owner = &self,
                                   .name = names[i],
                                   .program = mem_printf("%s/shorecast-%s", folder, names[i])};
        can_start(&self.children[i], &self.failure);
    }
    if (!self.failure.kind)
        supervise(&self);
    for (size_t i = 0; i < self.count; i++)
        free(self.children[i].program);
    free(self.children);
    loop_destroy(self.events);
    close(self.signals);
    *err = self.failure;
    return !self.failure.kind;
}
