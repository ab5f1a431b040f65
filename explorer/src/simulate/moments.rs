//! The mean and the variance of a stream of numbers, each with its standard error.
//!
//! The sums are kept about the running mean, as Welford and Pébay do, which loses no digits to
//! cancellation.

/// What has been seen of a stream.
#[derive(Default)]
pub struct Moments {
    count: f64,
    mean: f64,
    /// The sums of the second, third and fourth powers of the deviations from the mean.
    squares: f64,
    cubes: f64,
    fourths: f64,
}

impl Moments {
    pub fn add(&mut self, value: f64) {
        self.count += 1.0;
        let (n, deviation) = (self.count, value - self.mean);
        let shift = deviation / n;
        self.mean += shift;
        let square = deviation * (value - self.mean);
        self.fourths += square * shift * shift * (n * n - 3.0 * n + 3.0)
            + 6.0 * shift * shift * self.squares
            - 4.0 * shift * self.cubes;
        self.cubes += square * shift * (n - 2.0) - 3.0 * shift * self.squares;
        self.squares += square;
    }

    /// The mean and its standard error, which is 0 before there are two numbers.
    pub fn mean(&self) -> (f64, f64) {
        let n = self.count;
        (self.mean, if n < 2.0 { 0.0 } else { (self.squares / (n - 1.0) / n).sqrt() })
    }

    /// The variance and its standard error, which are 0 before there are two numbers.
    pub fn variance(&self) -> (f64, f64) {
        let n = self.count;
        if n < 2.0 {
            return (0.0, 0.0);
        }
        let variance = self.squares / (n - 1.0);
        let spread = self.fourths / n - variance * variance * (n - 3.0) / (n - 1.0);
        (variance, (spread.max(0.0) / n).sqrt())
    }
}
