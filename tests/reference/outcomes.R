# Writes outcomes.csv, which tests/test_outcomes.py reads. Run it in this folder, after mean.R.
# Stored values: mets 1.3.9 and survival 3.8.
suppressMessages({
  library(mets)
  library(survival)
})
data <- transform(read.csv("mean_data.csv"), arm = id %% 3, w = 0.5 + id %% 5 / 3)
samples <- split(data, data$sample)
times <- c(0.5, 1, 2, 3)
rows <- function(case, estimate, se = NA) data.frame(case, estimate = c(estimate), se = c(se))
# One row a subject, from entry to the row that is picked.
spans <- function(d, picked = !duplicated(d$id, fromLast = TRUE)) {
  transform(d[picked, ], start = d$start[match(id, d$id)])
}

# Ties and late entry; then with sampling weights and centres.
d <- spans(samples$tied)
fit <- summary(survfit(Surv(start, time, status == 2) ~ 1, d, id = id, robust = TRUE), times = times)
values <- list(rows("survival", fit$surv, fit$std.err))
fit <- survfit(Surv(start, time, status == 2) ~ 1, d, weights = w, id = id, cluster = centre, robust = TRUE)
fit <- summary(fit, times = times)
values <- c(values, list(rows("weighted survival", fit$surv, fit$std.err)))
# The exact partial likelihood's score test is the log-rank test, which survdiff lacks for late entry.
fit <- coxph(Surv(start, time, status == 2) ~ factor(arm), d, ties = "exact", iter.max = 0)
values <- c(values, list(rows("log-rank, late entry", fit$score)))

d <- spans(samples$untied)
values <- c(values, list(rows("log-rank", survdiff(Surv(time, status == 2) ~ arm, d)$chisq)))
fit <- summary(survfit(Surv(time, status == 2) ~ arm, d), rmean = 3)$table
values <- c(values, list(rows("restricted mean", fit[, "rmean"], fit[, "se(rmean)"])))

d <- samples$untied
turn <- ave(d$id, d$id, FUN = seq_along)
second <- spans(d, turn == pmin(2, ave(turn, d$id, FUN = max)))
fit <- summary(survfit(Surv(time, factor(status, 0:2)) ~ 1, second), times = times)
values <- c(values, list(rows("second event", fit$pstate[, 2], fit$std.err[, 2])))

d$treatment <- factor(1 * (d$arm > 0))
fit <- WA_recurrent(Event(start, time, status) ~ treatment + cluster(id), d, time = 3, death.code = 2)
ratio <- summary(fit)$ratio$coefmat
values <- c(values, list(rows("while alive", ratio[, 1], ratio[, 2])))

write.csv(do.call(rbind, values), "outcomes.csv", row.names = FALSE)
