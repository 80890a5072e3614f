//! The response of the bare mask. It does not depend on the parts' values, so it is what the cache keeps.

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::design::cache::Cache;
use crate::em::conformal::{Circuit, Plan, Response};
use crate::spec::Model;

/// What a simulation keeps its results in, and whom it tells of its course.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub cache: &'a Cache,
    pub progress: Progress<'a>,
    /// Takes the warnings as they arise.
    pub warn: &'a dyn Fn(&[String]),
    /// Takes the seconds that the solver is expected to need, before it starts.
    pub expect: &'a dyn Fn(f64),
}

/// All that the fields depend on, and so the cache's key.
#[derive(Debug)]
pub(super) struct Request<'a> {
    pub circuit: &'a Circuit,
    /// They rise.
    pub frequencies: &'a [f64],
    /// Those of them at which the last mesh is solved without loss too.
    pub lossless: &'a [f64],
    /// One for each mesh.
    pub densities: &'a [f64],
    pub impedance: f64,
    /// The frequency of the currents.
    pub shown: f64,
}

impl Request<'_> {
    /// The fields on each mesh, and whether they came from the cache.
    pub fn fields(&self, context: Context<'_>) -> Result<(Vec<Response>, bool)> {
        let mut is_cached = true;
        let fields = context.cache.remember(Model::FullWave, self, || {
            is_cached = false;
            self.solve(context)
        })?;
        Ok((fields, is_cached))
    }

    fn solve(
        &self,
        Context {
            progress, expect, ..
        }: Context<'_>,
    ) -> Result<Vec<Response>> {
        let plan = |density: &f64| Plan::new(self.circuit, self.frequencies, *density);
        let mut plans = self
            .densities
            .iter()
            .map(plan)
            .collect::<Result<Vec<Plan>>>()?;
        if let Some(finest) = plans.last_mut() {
            finest.lossless = self.lossless.to_vec();
        }
        let total: f64 = plans.iter().map(Plan::expected_seconds).sum();
        expect(total);
        let (mut before, mut fields) = (0.0, Vec::new());
        for plan in &plans {
            let own = plan.expected_seconds();
            let report =
                |stage: &str, share: f64| progress.report(stage, (before + share * own) / total);
            fields.push(plan.solve(self.impedance, self.shown, Progress(&report))?);
            before += own;
        }
        Ok(fields)
    }
}
