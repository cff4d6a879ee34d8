# Simulates an outbreak and keeps EpiEstim's estimates of it. In this folder: Rscript make.R
library(EpiEstim)  # 2.2.4
set.seed(7)

true_r <- c(rep(1.9, 35), rep(0.6, 35), rep(1.3, 30))
weights <- discr_si(seq_along(true_r), 4.7, 2.9)
cases <- 6
for (day in 2:length(true_r)) {
  cases[day] <- rpois(1, true_r[day] * sum(rev(cases) * weights[seq_along(cases)]))
}

estimates <- function(mean_si, std_si) {
  config <- make_config(mean_si = mean_si, std_si = std_si)
  r <- suppressWarnings(estimate_R(cases, method = "parametric_si", config = config))$R
  data.frame(
    mean_si, std_si, day = r$t_end,
    rt = signif(r$`Mean(R)`, 7),
    rt_low = signif(r$`Quantile.0.025(R)`, 7),
    rt_high = signif(r$`Quantile.0.975(R)`, 7)
  )
}

write.csv(data.frame(cases), "cases.csv", row.names = FALSE, quote = FALSE)
results <- rbind(estimates(4.7, 2.9), estimates(2.6, 1.5), estimates(15.3, 9.3))
write.csv(na.omit(results), "estimates.csv", row.names = FALSE, quote = FALSE)
