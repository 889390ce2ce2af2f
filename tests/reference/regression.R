# Reference values for the regression models, from mets and survival.
# Run in this folder: Rscript regression.R
library(survival)
suppressPackageStartupMessages(library(mets))
set.seed(1)

one_subject <- function(id) {
  x <- round(runif(1, -1, 1), 3)
  arm <- rbinom(1, 1, 0.5)
  frailty <- rgamma(1, 2, 2)
  death <- rexp(1, 0.25 * frailty)
  censoring <- runif(1, 0.5, 4 + 2 * arm)
  end <- min(death, censoring)
  events <- sort(runif(rpois(1, frailty * exp(0.5 * x - 0.4 * arm) * end), 0, end))
  time <- round(c(events, end), 7)
  status <- c(rep(1, length(events)), if (death < censoring) 2 else 0)
  data.frame(id, start = c(0, head(time, -1)), time, status, x, arm)
}
rows <- do.call(rbind, lapply(1:200, one_subject))
stopifnot(!anyDuplicated(rows$time))
write.csv(rows, "regression_data.csv", row.names = FALSE)

values <- function(case, estimate, se) {
  data.frame(case, term = names(estimate), estimate = unname(estimate), se = unname(se))
}
coefficients_of <- function(case, fit) values(case, coef(fit), sqrt(diag(vcov(fit))))
ghosh_lin <- function(...) {
  recreg(Event(start, time, status) ~ x + arm + cluster(id), rows, cause = 1, death.code = 2, ...)
}
andersen_gill <- function(table) {
  coxph(Surv(start, time, status == 1) ~ x + arm, table, ties = "breslow", cluster = id)
}

# Times rounded up to quarters, with one row a subject and quarter: ties, late entry and gaps.
tied <- transform(rows, start = ceiling(4 * start) / 4, time = ceiling(4 * time) / 4)
tied <- subset(tied, time > start & !(id %% 3 == 0 & start == 0) & seq_along(id) %% 7 != 0)
write.csv(tied, "regression_tied.csv", row.names = FALSE)

# Columns for the other options, as functions of the id and the time; the tests add the same.
with_options <- function(table) {
  transform(
    table,
    w = 0.5 + id %% 5 / 2, site = id %% 23, region = id %% 4, log_visits = log(1 + id %% 3),
    dose = x * start + (id + floor(start)) %% 2, cost = 1 + floor(1000 * time) %% 4
  )
}
everything <- function(ties) {
  coxph(
    Surv(start, time, status == 1) ~ dose + arm + strata(region) + offset(log_visits),
    with_options(tied),
    weights = w, cluster = site, ties = ties
  )
}
optional <- with_options(rows)
stratified <- recreg(
  Event(start, time, status) ~ x + arm + strata(region) + cluster(id), optional,
  cause = 1, death.code = 2
)
marked <- recreg(
  Event(start, time, status) ~ x + arm + cluster(id), optional,
  cause = 1, death.code = 2, marks = optional$cost
)
composite <- recreg(
  Event(start, time, status) ~ x + arm + cluster(id), rows,
  cause = 1:2, death.code = 2, wcomp = c(1, 2)
)
subject <- data.frame(dose = 0.5, arm = 1, region = 2, log_visits = 0.3)
efron_curve <- summary(survfit(everything("efron"), subject), times = c(1, 3))

plain <- ghosh_lin()
at <- findInterval(c(1, 3), plain$cumhaz[, 1])
curve <- summary(survfit(andersen_gill(tied), data.frame(x = 0.5, arm = 1)), times = c(1, 3))
write.csv(
  rbind(
    coefficients_of("recreg", plain),
    coefficients_of("recreg strata", ghosh_lin(cens.model = ~ strata(arm))),
    values("recreg baseline", setNames(plain$cumhaz[at, 2], c(1, 3)), plain$se.cumhaz[at, 2]),
    coefficients_of("coxph", andersen_gill(rows)),
    coefficients_of("coxph tied", andersen_gill(tied)),
    values("coxph tied mean", setNames(curve$cumhaz, c(1, 3)), NA),
    coefficients_of("coxph breslow", everything("breslow")),
    coefficients_of("coxph efron", everything("efron")),
    values("coxph efron mean", setNames(efron_curve$cumhaz, c(1, 3)), NA),
    coefficients_of("recreg baselines", stratified),
    coefficients_of("recreg marks", marked),
    coefficients_of("recreg composite", composite)
  ),
  "regression.csv",
  row.names = FALSE
)
