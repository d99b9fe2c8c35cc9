# Called by glmnet.py with a file of doubles (for each data set y, then each column), n, p, the
# family and whether to be strict. Prints a line for each data set: cv.glmnet's CPU seconds, its
# two penalties and its coefficients.
suppressMessages(library(glmnet))
args <- commandArgs(trailingOnly = TRUE)
n <- as.integer(args[2])
p <- as.integer(args[3])
family <- args[4]
strict <- as.logical(args[5])
threshold <- if (strict) 1e-12 else formals(glmnet)$thresh
folds <- (seq_len(n) - 1) %% 10 + 1
input <- file(args[1], "rb")

for (i in seq_len(file.size(args[1]) / (8 * n * (p + 1)))) {
  data <- matrix(readBin(input, "double", n * (p + 1)), nrow = n)
  y <- data[, 1]
  z <- data[, -1]
  # A small fit first, so that loading R's code is not timed.
  if (i == 1) invisible(cv.glmnet(z[, 1:5], y, family = family, foldid = folds))
  penalties <- if (strict) glmnet(z, y, family = family)$lambda
  time <- system.time(
    fit <- cv.glmnet(z, y, family = family, foldid = folds, lambda = penalties, thresh = threshold)
  )
  seconds <- time[["user.self"]] + time[["sys.self"]]
  found <- c(seconds, fit$lambda.min, fit$lambda.1se, coef(fit, s = "lambda.min")[, 1])
  cat(sprintf("%.15g", found), "\n")
}
close(input)
