//! Parts on the ports of a host, which is a simulated mask or any network.

use super::network::Network;
use crate::base::error::{Diagnostic, Error, ErrorKind, Result};
use crate::base::text::{printable, quoted};
use crate::base::units::{Frequency, significant};
use crate::em::join::{Joined, Series};
use crate::em::network::Matrix;
use crate::spec::{Device, Part, SpecBuilder, port_name};

/// A loop's gain must pass this to count. Rounding and noise leave a passive one under it.
const UNSTABLE: f64 = 1.01;

enum Model {
    Series(Series),
    /// At the host's frequencies and in its impedance.
    Data(Network),
}

/// Parts that fit their host.
pub(crate) struct Parts {
    /// Each with the ports that it takes.
    models: Vec<(Vec<usize>, Model)>,
    impedance: f64,
    /// The host's ports that no part takes, counted from 0.
    pub free: Vec<usize>,
    /// About their files.
    pub warnings: Vec<String>,
}

impl Parts {
    /// For a host of this many `ports` of this `impedance`, at these rising `frequencies`.
    pub fn new(parts: &[Part], ports: usize, frequencies: &[f64], impedance: f64) -> Result<Self> {
        let (mut problems, mut models, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let mut takers: Vec<Option<&Part>> = vec![None; ports];
        for part in parts {
            problems.extend(
                part.ports
                    .iter()
                    .find_map(|port| take(part, *port, &mut takers)),
            );
            let model = match &part.device {
                Device::Series(series) => Model::Series(*series),
                Device::File(name, path) => {
                    let name = printable(name);
                    match Network::from_file(path)
                        .and_then(|file| file.resampled(&name, frequencies, impedance))
                    {
                        Ok(network) if network.ports() == part.ports.len() => {
                            warnings.extend(network.warnings.iter().cloned());
                            Model::Data(network)
                        }
                        Ok(network) => {
                            let message = format!(
                                "{name} is a {}-port, and `ports` lists {}",
                                network.ports(),
                                part.ports.len()
                            );
                            problems.push(part.of_ports(
                                &message,
                                "list one port for each of the file's, in the file's order",
                            ));
                            continue;
                        }
                        Err(error) => {
                            let help = |problem: &Diagnostic| {
                                match error.kind() {
                                ErrorKind::Io => "check the file's name. In a spec, it is relative to the spec's folder".to_owned(),
                                _ => problem.help().to_owned(),
                            }
                            };
                            problems.extend(
                                error
                                    .diagnostics()
                                    .iter()
                                    .map(|it| part.of_file(it.message(), &help(it))),
                            );
                            continue;
                        }
                    }
                }
            };
            models.push((part.ports.clone(), model));
        }
        let free = Vec::from_iter((0..ports).filter(|port| takers[*port].is_none()));
        if let Some(last) = parts.last().filter(|_| free.is_empty()) {
            problems.push(last.of_ports(
                "with it the parts take every port, so none is left to drive",
                "leave at least one port without a part",
            ));
        }
        Error::of_any(ErrorKind::Input, problems).map_or(
            Ok(Self {
                models,
                impedance,
                free,
                warnings,
            }),
            Err,
        )
    }

    /// The `host` with its parts, at one of the frequencies that they were made for.
    pub fn join(&self, frequency: f64, host: &Matrix) -> Result<Joined> {
        let matrices = self.models.iter().map(|(ports, model)| {
            let matrix = match model {
                Model::Series(series) => series.matrix(ports.len(), frequency, self.impedance),
                Model::Data(Network { points, .. }) => points
                    [points.partition_point(|(at, _)| *at * (1.0 + 1e-12) < frequency)]
                .1
                .clone(),
            };
            (&ports[..], matrix)
        });
        Joined::new(host, &Vec::from_iter(matrices)).ok_or_else(|| {
            Error::unmet(
                format!("the joined circuit oscillates at {}: a loop through its parts has a gain of one, so it has no S-parameters there", Frequency(frequency)),
                "check the order of each part's ports, or add loss or isolation to the loop",
            )
        })
    }

    /// The same across a sweep, with a warning if a loop has gain.
    pub fn join_all(&self, host: &[(f64, Matrix)]) -> Result<Network> {
        let (mut points, mut worst) = (Vec::new(), (UNSTABLE, None));
        for (frequency, matrix) in host {
            let joined = self.join(*frequency, matrix)?;
            let loop_gain = joined.loop_gain();
            if loop_gain > worst.0 {
                worst = (loop_gain, Some(Frequency(*frequency)));
            }
            points.push((*frequency, joined.matrix));
        }
        let unstable = worst.1.map(|at| format!(
            "the joined circuit may oscillate: a loop through its parts gains {} dB at {at}, and the result holds only if it is stable",
            significant(20.0 * worst.0.log10(), 3)
        ));
        Ok(Network {
            impedance: self.impedance,
            points,
            warnings: Vec::from_iter(unstable),
        })
    }
}

/// Gives `port` to `part`, or says why it cannot have it.
fn take<'a>(part: &'a Part, port: usize, takers: &mut [Option<&'a Part>]) -> Option<Diagnostic> {
    let (name, count) = (port_name(port), takers.len());
    let Some(taker) = takers.get_mut(port) else {
        return Some(part.of_ports(
            &format!("there is no port {name}"),
            &format!("the ports are P1 to P{count}"),
        ));
    };
    let message = format!(
        "{name} is used twice: {} takes it already",
        quoted(&taker.replace(part)?.name)
    );
    Some(part.of_ports(
        &message,
        "a port takes one end of one part; draw a branch with a port of its own for the other",
    ))
}

impl Network {
    /// What is left when each pair of ports is joined. The other ports keep their order.
    ///
    /// # Errors
    /// If a port does not exist or is used twice, no port is left, or the whole oscillates.
    pub fn connect(&self, pairs: &[(usize, usize)]) -> Result<Self> {
        let wire = |&(one, other): &(usize, usize)| {
            let ports = [one, other].map(|number| number.wrapping_sub(1));
            Part::new(
                format!("P{one} to P{other}"),
                ports.into(),
                Series::default(),
            )
        };
        Ok(self.with_parts(&Vec::from_iter(pairs.iter().map(wire)))?.0)
    }

    /// What is left when the `[parts]` of `keys` are mounted on its ports. The other ports keep their order.
    ///
    /// # Errors
    /// As for [`connect`](Self::connect), or if a key is wrong, or a part's file cannot be read, has another number
    /// of ports or does not cover the frequencies.
    pub fn mount(&self, keys: &SpecBuilder) -> Result<Self> {
        Ok(self.with_parts(&keys.parts()?)?.0)
    }

    /// With the ports that are left, counted from 0.
    pub(crate) fn with_parts(&self, parts: &[Part]) -> Result<(Self, Vec<usize>)> {
        let parts = Parts::new(parts, self.ports(), &self.frequencies(), self.impedance)?;
        let mut joined = parts.join_all(&self.points)?;
        joined.warnings = [&self.warnings[..], &parts.warnings, &joined.warnings].concat();
        Ok((joined, parts.free))
    }
}
