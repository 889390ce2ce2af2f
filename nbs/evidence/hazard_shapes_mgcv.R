# mgcv's errors on the data sets of hazard_real_shapes.ipynb, which writes the input folder and runs
#   Rscript hazard_shapes_mgcv.R FOLDER results/hazard_shapes_mgcv.csv
suppressPackageStartupMessages({
  library(mgcv)
  library(survival)
})
args <- commandArgs(trailingOnly = TRUE)
index <- read.csv(file.path(args[1], "index.csv"))

errors <- lapply(seq_len(nrow(index)), function(i) {
  data <- read.csv(file.path(args[1], index$data[i]))
  points <- cbind(read.csv(file.path(args[1], index$points[i])), exposure = 1)
  # Equal numbers of events in each piece, so that an early peak has pieces of its own.
  cuts <- quantile(data$time[data$status == 1], seq_len(39) / 40, names = FALSE)
  rows <- survSplit(Surv(time, status) ~ ., data, cut = cuts, start = "start", episode = "piece")
  rows$exposure <- rows$time - rows$start
  rows$time <- ((c(0, cuts) + c(cuts, max(data$time))) / 2)[rows$piece]
  fit <- bam(status ~ s(time) + s(x) + b + offset(log(exposure)), poisson(), rows, discrete = TRUE)
  error <- mean((predict(fit, points, type = "response") - points$truth)^2)
  c(follow_up = round(sum(data$time), 4), error = signif(error, 5))
})
settings <- index[c("shape", "n", "data_set")]
write.csv(cbind(settings, do.call(rbind, errors), mgcv = packageDescription("mgcv")$Version),
          args[2], row.names = FALSE, quote = FALSE)
