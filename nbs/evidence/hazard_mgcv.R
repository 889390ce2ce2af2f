# mgcv's errors on the data sets of hazard_comparison.ipynb, which writes the input folder and runs
#   Rscript hazard_mgcv.R FOLDER results/hazard_mgcv.csv
suppressPackageStartupMessages({
  library(mgcv)
  library(survival)
})
args <- commandArgs(trailingOnly = TRUE)
index <- read.csv(file.path(args[1], "index.csv"))

fit_hazard <- function(data, model, d) {
  cuts <- seq_len(29) / 30
  rows <- survSplit(Surv(time, status) ~ ., data, cut = cuts, start = "start", episode = "cell")
  rows$exposure <- rows$time - rows$start
  rows$time <- (rows$cell - 0.5) / 30
  k <- if (model == "rough") 30 else 10 # ten knots cannot follow the bump
  terms <- c("s(time, bs = 'cr', k = 10)", sprintf("s(z%d, bs = 'cr', k = %d)", seq_len(d), k))
  if (model == "additive") {
    rows$rate <- rows$status / rows$exposure
    bam(reformulate(terms, "rate"), quasipoisson("identity"), rows, weights = exposure, scale = 1,
        mustart = rep(2, nrow(rows)), method = "fREML", discrete = TRUE)
  } else {
    bam(reformulate(c(terms, "offset(log(exposure))"), "status"), poisson(), rows,
        method = "fREML", discrete = TRUE)
  }
}

errors <- lapply(seq_len(nrow(index)), function(i) {
  data <- read.csv(file.path(args[1], index$data[i]))
  points <- cbind(read.csv(file.path(args[1], index$points[i])), exposure = 1)
  # The identity link can step to a negative rate and stop: such a fit is recorded as missing.
  squared <- tryCatch({
    fit <- suppressWarnings(fit_hazard(data, index$model[i], index$d[i]))
    (predict(fit, points, type = "response") - points$truth)^2
  }, error = function(e) rep(NA, nrow(points)))
  regions <- sapply(c("overall", "interior", "boundary"), function(r) mean(squared[points[[r]] == 1]))
  c(follow_up = round(sum(data$time), 4), signif(regions, 5))
})
settings <- index[c("model", "d", "rho", "n", "data_set")]
write.csv(cbind(settings, do.call(rbind, errors), mgcv = packageDescription("mgcv")$Version),
          args[2], row.names = FALSE, quote = FALSE)
