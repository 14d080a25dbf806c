import { expect, test } from "vitest";
import { formOf, inScreenWords, localMoment, outlinePath } from "./upload";

test("a message names the screen's fields and not the command's options", () => {
  expect(inScreenWords("Give it in Hz with --rate, such as --rate 1000.")).toBe(
    "Give it in Hz with “Sample rate”.",
  );
  expect(inScreenWords("Read as --angle-convention inner from a--vl")).toBe(
    "Read as “How the angle counts” inner from a--vl",
  );
});

test("a form holds each file, and zero, but no empty field", () => {
  const files = [new File([], "VL.csv"), new File([], "VM.csv")];
  const form = formOf({ files, load_kg: 0, vl: "", rate_hz: null });
  expect([...form.keys()]).toEqual(["files", "files", "load_kg"]);
});

test("a file's time with no zone is shown as it is written", () => {
  expect(localMoment("2024-03-05T09:00:00")).toBe("2024-03-05T09:00");
});

test("an outline leaves a gap empty", () => {
  expect(
    outlinePath([
      [0, 2],
      [null, null],
      [1, 1],
    ]),
  ).toBe("M0.5 -0.02V1.02M2.5 0.48V0.52");
});
