namespace AesFem.Core

module internal Equation =
    let forms (model: Model) : BoundForm[] =
        [| if model.HasLowerOrder then
               LowerOrderForm.create model.Materials model.Space
           TransferForm.create model.Exchanges
           DiffusionForm.create model.Materials model.Space |]
