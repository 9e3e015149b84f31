/// One cycle of GMRES, preconditioned on the right (Saad and Schultz, 1986), in the run's weighted inner product.
/// Classical Gram-Schmidt makes each step two sweeps over the basis; a third follows where orthogonality was lost.
module internal AesFem.Core.Sparse.Gmres

open System
open AesFem.Core

/// A new basis vector is orthogonalised again when its cosine with an earlier one passes this.
let private mostOverlap = 1e-6

/// Rows handled at a time, few enough that their part of the basis stays in the cache between two uses.
let private mostRows = 2048

/// Extends the orthogonal basis, whose vectors keep the lengths in `lengths`, by A M⁻¹ times its last unit vector.
/// Gives that product's coordinates in the unit vectors: a column of the Hessenberg matrix.
let private extend (run: Run) (basis: ResizeArray<float[]>) (lengths: ResizeArray<float>) : float[] =
    let count, size = basis.Count, min mostRows run.Matrix.BlockSize
    let preconditioned = run.Inverse basis[count - 1]
    let weighted, next = run.Vector 0, run.Vector count
    let column = Array.zeroCreate (count + 1)
    basis.Add next

    // Changes the new vector, and gives its inner products with the whole basis, itself included.
    let sweep (change: int -> int -> unit) =
        Vectors.sums run.Workers size run.Matrix.Rows (count + 1) (fun first last sums ->
            change first last
            Vectors.times run.Weights next weighted first last

            for index in 0..count do
                sums[index] <- Vectors.dot weighted basis[index] first last)

    let project (products: float[]) =
        for index in 0 .. count - 1 do
            column[index] <- column[index] + products[index] / lengths[index]

        sweep (fun first last ->
            for index in 0 .. count - 1 do
                Vectors.combine (-products[index] / lengths[index] / lengths[index]) basis[index] 1.0 next first last)

    let factor = 1.0 / lengths[count - 1]

    // A matrix multiplies in its own blocks, which may be larger than a sweep's.
    Workers.ranges run.Workers run.Matrix.BlockSize run.Matrix.Rows (fun _ first last ->
        run.Matrix.Multiply(factor, preconditioned, next, first, last))

    let once = project (sweep (fun _ _ -> ()))
    let mutable overlap = 0.0

    for index in 0 .. count - 1 do
        overlap <- max overlap (abs once[index] / lengths[index])

    let products = if overlap > mostOverlap * sqrt once[count] then project once else once
    column[count] <- sqrt products[count]
    lengths.Add column[count]
    column

/// Adds to the iterate M⁻¹ times the combination of the basis that solves the triangular system.
let private update (run: Run) (basis: ResizeArray<float[]>) (lengths: ResizeArray<float>) triangle (right: float[]) =
    let columns: ResizeArray<float[]> = triangle
    let size, combination = run.Matrix.BlockSize, run.Vector 0

    for step in columns.Count - 1 .. -1 .. 0 do
        right[step] <- right[step] / columns[step][step]
        Vectors.combine -right[step] columns[step] 1.0 right 0 (step - 1)

    Workers.ranges run.Workers size run.Matrix.Rows (fun _ first last ->
        Array.Clear(combination, first, last - first + 1)

        for step in 0 .. columns.Count - 1 do
            Vectors.combine (right[step] / lengths[step]) basis[step] 1.0 combination first last)

    let correction = run.Inverse combination

    Workers.ranges run.Workers size run.Matrix.Rows (fun _ first last ->
        Vectors.combine 1.0 correction 1.0 run.X first last)

/// Iterates until the run arrives, is stopped, or has made `restart` steps.
let iterate (restart: int) (run: Run) : unit =
    let square =
        Vectors.sums
            run.Workers
            run.Matrix.BlockSize
            run.Matrix.Rows
            1
            (let weighted = run.Vector 0

             fun first last sums ->
                 Vectors.times run.Weights run.Residual weighted first last
                 sums[0] <- Vectors.dot weighted run.Residual first last)

    let initial = sqrt square[0]
    let basis, lengths, triangle = ResizeArray [| run.Residual |], ResizeArray [| initial |], ResizeArray<float[]>()
    let cosines, sines, right = Array.zeroCreate restart, Array.zeroCreate restart, Array.zeroCreate (restart + 1)
    right[0] <- initial
    let mutable going = true

    while going do
        let step = triangle.Count
        let column = extend run basis lengths

        // Givens rotations keep the Hessenberg matrix triangular.
        for index in 0 .. step - 1 do
            let upper = cosines[index] * column[index] + sines[index] * column[index + 1]
            column[index + 1] <- cosines[index] * column[index + 1] - sines[index] * column[index]
            column[index] <- upper

        let radius = Double.Hypot(column[step], column[step + 1])
        going <- Double.IsNormal radius

        if going then
            cosines[step] <- column[step] / radius
            sines[step] <- column[step + 1] / radius
            column[step] <- radius
            right[step + 1] <- -sines[step] * right[step]
            right[step] <- cosines[step] * right[step]
            triangle.Add column
            let distance = abs right[step + 1]
            going <- run.Proceed(distance / initial) && distance > 1.0 && step + 1 < restart

    if triangle.Count > 0 then
        update run basis lengths triangle right
