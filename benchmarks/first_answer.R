# R's side of first_answer.py: a new process that reads the file and fits the mean curves by arm.
source("benchmarks/mean.R")

curves_by_arm <- function(path) {
  rows <- read.csv(path)
  events <- mets::phreg(Surv(start, time, status == 1) ~ strata(arm) + cluster(id), rows)
  deaths <- mets::phreg(Surv(start, time, status == 2) ~ strata(arm) + cluster(id), rows)
  fit <- marginal(events, deaths)
  tapply(fit$mu * (fit$times <= 3), fit$strata, max)
}

whole_process <- function(file) {
  code <- 'source("benchmarks/first_answer.R"); writeLines(format(curves_by_arm(commandArgs(TRUE)), digits = 15))'
  system2(file.path(R.home("bin"), "Rscript"), shQuote(c("-e", code, file$path)), stdout = TRUE)
}
