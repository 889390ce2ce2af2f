# R's side of mean.py. Each function gives the curve and its standard error at times 1, 2 and 3.
library(survival)

at_times <- function(times, mean, se) {
  last <- findInterval(1:3, times)
  c(mean[last], se[last])
}

# Later versions of mets give the name recurrentMarginal to a function that takes a formula.
marginal <- function(events, deaths) {
  renamed <- "recurrentMarginalPhreg" %in% getNamespaceExports("mets")
  if (renamed) mets::recurrentMarginalPhreg(events, deaths) else mets::recurrentMarginal(events, deaths)
}

mean_with_mets <- function(rows, counted = 1) {
  rows$event <- rows$status %in% counted
  events <- mets::phreg(Surv(start, time, event) ~ cluster(id), rows)
  deaths <- mets::phreg(Surv(start, time, status == 2) ~ cluster(id), rows)
  fit <- marginal(events, deaths)
  at_times(fit$times, fit$mu, fit$se.mu)
}

rate_with_survival <- function(rows) {
  fit <- survfit(
    Surv(start, time, status == 1) ~ 1, rows, id = id, robust = TRUE, timefix = FALSE
  )
  at_times(fit$time, fit$cumhaz, fit$std.chaz)
}
