# R's side of outcomes.py. Each function works out standard errors too, and gives the estimate at time 3.
source("benchmarks/mean.R")

last_rows <- function(rows) rows[!duplicated(rows$id, fromLast = TRUE), ]
deaths <- function(rows) survfit(Surv(time, status == 2) ~ 1, last_rows(rows), timefix = FALSE)

kaplan_meier <- function(rows) {
  fit <- deaths(rows)
  fit$surv[findInterval(3, fit$time)]
}

second_event <- function(rows) {
  so_far <- ave(as.numeric(rows$status == 1), rows$id, FUN = cumsum)
  ends <- last_rows(rows[so_far - (rows$status == 1) < 2, ])
  fit <- survfit(Surv(time, factor(status, 0:2)) ~ 1, ends, timefix = FALSE)
  fit$pstate[findInterval(3, fit$time), 2]
}

composite <- function(rows) mean_with_mets(rows, counted = 1:2)[3]

# The mean number of events over the mean time alive, without the standard error of their ratio.
while_alive <- function(rows) {
  mean_with_mets(rows)[3] / summary(deaths(rows), rmean = 3)$table[["rmean"]]
}
