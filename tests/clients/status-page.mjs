// Drives the status page in headless Chromium, for StatusPageIT.
//   node status-page.mjs CHROMIUM URL PASSWORD MASTERS NEW-MASTER
// It prints "watching" once the master named like a script tag may be killed.
import assert from "node:assert/strict";
import { chromium } from "playwright-core";

const [executablePath, url, password, masters, newMaster] = process.argv.slice(2);
const hostile = "<script>alert(1)</script>";
const browser = await chromium.launch({
  executablePath,
  args: [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ],
});
try {
  const page = await browser.newPage({ httpCredentials: { username: "anyone", password } });
  page.setDefaultTimeout(90_000);
  const surprises = [];
  page.on("pageerror", (error) => surprises.push(error.message));
  page.on("dialog", (dialog) => surprises.push(dialog.message()));
  page.on("console", (line) => /Content Security|Trusted/.test(line.text()) && surprises.push(line.text()));
  page.on("request", (request) => request.url().startsWith(url) || surprises.push(request.url()));
  await page.goto(url);

  const cards = page.locator("#masters .card");
  await page.getByText(`25 of ${masters}`).waitFor();
  await page.locator("#masters-more").click();
  assert.equal(await cards.count(), 125);
  await cards.nth(5).locator("summary").click();
  await cards.nth(5).locator(".topology").waitFor();

  await page.getByRole("searchbox").fill("<SCRIPT");
  assert.deepEqual(await cards.locator(".name").allTextContents(), [hostile]);
  await cards.locator(".branches .server.ok").nth(1).waitFor();
  assert.equal(await page.locator("script").count(), 1);

  console.log("watching");
  await cards.locator(".topology > .server", { hasText: newMaster }).waitFor();
  const failover = page.locator("#failovers .card", { hasText: "failed over" });
  await failover.waitFor();
  assert.equal(await failover.locator(".name").textContent(), hostile);
  const phases = await failover.locator(".legend li").allTextContents();
  assert.deepEqual(phases.map((phase) => phase.split(" ")[0]), ["Detect", "Choose", "Promote", "Repoint"]);
  assert.match(await failover.locator(".candidates").textContent(), /passed overIts priority is 0/);

  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  assert.notEqual(await background(), light);
  await page.setViewportSize({ width: 320, height: 640 });
  await page.getByRole("searchbox").fill("");
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 320), "it fits a phone");

  assert.match(await page.getByRole("status").textContent(), /has not confirmed its role/);
  assert.doesNotMatch(await page.locator("body").textContent(), /\[object|undefined|NaN/);

  console.log("seen");
  await page.getByText("This sentinel does not answer").waitFor();
  assert.deepEqual(surprises, []);
} finally {
  await browser.close();
}
