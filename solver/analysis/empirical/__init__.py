"""The release equations that laboratories report, which describe a curve with no capsule."""
